"""Where the `congruo` command starts."""

import atexit
import gc


def main() -> None:
    """A command makes many objects that last until it ends, so the collector is told to look for garbage less often."""
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    from congruo import cli

    cli.main()


if __name__ == "__main__":
    main()
