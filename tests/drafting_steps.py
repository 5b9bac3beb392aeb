"""A policy officer's steps in the workbench, for journeys in the browser to share."""

from playwright.sync_api import expect

from support import write

# For the starter plan: the factor at 63 goes from 0.90 to 0.92.
REVISED_FACTORS = "age,factor\n62,0.85\n63,0.92\n64,0.95\n"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(link):
    """A click returns once the next page has begun, and Playwright can fill in a page that is not yet shown."""
    with link.page.expect_event("load"):
        link.click()


def begin_draft(page, plan, title):
    page.goto(f"/plans/{plan}/draft")
    page.get_by_label("Title", exact=True).fill(title)
    page.get_by_label("Source", exact=True).fill("Board minute 12")


def revise_table(page, folder, table="early_factors", text=REVISED_FACTORS, start="2027-02-01"):
    page.get_by_label("Provision or table").select_option(table)
    page.get_by_label("From", exact=True).fill(start)
    page.get_by_label("New table").set_input_files(write(folder / "revised.csv", text))
    expect(page.get_by_text("No mistakes")).to_be_visible()


def save_draft(page):
    press(page, "Save as a proposal")
    expect(page.get_by_text("Saved as the proposed amendment")).to_be_visible()


def adopt_saved_draft(page):
    follow(page.get_by_role("link", name="Review and adopt it"))
    page.get_by_label("Drafted by").fill("Policy unit")
    page.get_by_label("Approved by").fill("The trustees")
    press(page, "Adopt the amendment")
    expect(page.get_by_text("It is now part of the plan")).to_be_visible()
