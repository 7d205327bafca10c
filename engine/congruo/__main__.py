"""Where the `congruo` command starts."""

import gc


def main() -> None:
    gc.disable()  # importing makes many objects and frees none; `prepare_process` turns the collector on again
    from congruo import cli

    cli.main()


if __name__ == "__main__":
    main()
