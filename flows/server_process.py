"""The process behind `OwnServer`. It prints its address when it is ready, and ends when its input closes.

With the argument `full` it also runs Prefect's scheduler and serves its pages.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
import time

_GRACE_S = 15


def main() -> None:
    ready = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    serving, closed = threading.Event(), threading.Event()
    threading.Thread(target=_watch_input, args=(serving, closed), daemon=True).start()
    full = "full" in sys.argv[1:]
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    os.environ.update(PREFECT_SERVER_UI_ENABLED=str(full), PREFECT_SERVER_UI_API_URL=url)
    # By default any page that is open in a browser on this machine could call it.
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", url.removesuffix("/api"))

    # Collecting garbage among imports that all stay costs a fifth of the start.
    gc.disable()
    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    app = create_app(ephemeral=not full, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2))
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)

    async def serve() -> None:
        # Two servers must not migrate one new database at once.
        with FileLock(home / "fumarole-start.lock"):
            running = asyncio.create_task(server.serve([listener]))
            while not server.started and not running.done():
                await asyncio.sleep(0.02)
        gc.freeze()
        gc.enable()
        serving.set()
        if server.started:
            print(url, file=ready, flush=True)
        while not closed.is_set() and not running.done():
            await asyncio.sleep(0.02)
        server.should_exit = True
        await running

    asyncio.run(serve())
    # Everything is saved; tearing the interpreter down would only keep the user waiting.
    os._exit(0)


def _watch_input(serving: threading.Event, closed: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    closed.set()
    # A start that is under way may be migrating Prefect's database, which is better finished.
    serving.wait(_GRACE_S)
    time.sleep(_GRACE_S)
    os._exit(1)


if __name__ == "__main__":
    main()
