"""The `diploma` process."""

import gc


def run() -> None:
    # Most objects come from imports and live to the end. Searching them for garbage, as they
    # are made and again at exit, would take about a second.
    gc.set_threshold(100_000)
    from issuer_app.cli import main

    try:
        main(prog_name="diploma")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
