"""The `diploma` process."""

import gc

from issuer_app.core.collector import collect_rarely


def run() -> None:
    collect_rarely()
    from issuer_app.cli import main

    try:
        main(prog_name="diploma")
    finally:
        gc.freeze()  # Or the collector searches all objects once more at exit.


if __name__ == "__main__":
    run()
