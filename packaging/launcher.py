"""Where the bundle starts."""

import multiprocessing

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a child process branches off here, before any heavy import

    from navapp.cli.main import main

    main()
