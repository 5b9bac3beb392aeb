"""Starts the command line."""

import gc


def main() -> None:
    # What is imported lasts as long as the process, so searching it for garbage only slows the start and the end.
    gc.disable()
    from provisions import cli

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
