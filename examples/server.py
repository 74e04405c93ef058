"""A model server for trying Stoker out. It needs Python 3.8 or later and nothing else.

Any HTTP server will do as a runner, provided that it listens on $PORT. This one stands in for a
model by sleeping: POST {"prompt": "a red fox", "seconds": 2} to any path.
"""

import json
import math
import os
import signal
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Model(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, {"status": "ok"})

    def do_POST(self):
        try:
            request = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
            prompt, seconds = str(request.get("prompt", "")), float(request.get("seconds", 1))
            if not math.isfinite(seconds) or seconds < 0:
                raise ValueError(seconds)
        except (AttributeError, TypeError, ValueError):
            return self.answer(400, {"error": 'send {"prompt": "...", "seconds": 1}'})
        time.sleep(seconds)
        self.answer(200, {
            "output": prompt[::-1],
            "runner": os.environ.get("STOKER_RUNNER"),
            "usage": {"completion_tokens": len(prompt.split())},
        })

    def answer(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_request(self, code="-", size="-"):
        if self.command != "GET":  # Health checks would drown the rest.
            super().log_request(code, size)


class Server(ThreadingHTTPServer):
    daemon_threads = False  # Closing waits for the requests in flight.
    request_queue_size = 128


# A real server loads its model here. Stoker sends it nothing until the port answers.
time.sleep(float(os.environ.get("LOAD_SECONDS", 0)))

with Server(("127.0.0.1", int(os.environ["PORT"])), Model) as server:
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=server.shutdown).start())
    server.serve_forever(poll_interval=0.1)
