// The faults of a page: a control with no label, text below WCAG's contrast of 4.5, or sideways scrolling.
() => {
  document.querySelectorAll("details").forEach((each) => (each.open = true));
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const luminance = (colour) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, k) => {
      const share = channels(colour)[k] / 255;
      return sum + weight * (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
    }, 0.05);
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return channels(colour).length === 3 ? colour : behind(element.parentElement);
  };
  const faults = [];
  for (const control of document.querySelectorAll("input:not([type=hidden]), select, textarea")) {
    if (!control.labels.length && !control.ariaLabel) faults.push(`no label: ${control.name}`);
  }
  for (const element of document.querySelectorAll("body *")) {
    if (![...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim())) continue;
    const ratio = luminance(getComputedStyle(element).color) / luminance(behind(element));
    if (element.checkVisibility() && Math.max(ratio, 1 / ratio) < 4.5) faults.push(`contrast: ${element.textContent}`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than the window");
  return faults;
}
