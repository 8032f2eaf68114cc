"""Drives a headless Chromium through a pair of pipes, so that it needs no port and no other package."""
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path
from typing import Any

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--remote-debugging-pipe", "--window-size=1280,1100"]
PATIENCE_SECONDS = 300


class Browser:
    """One tab, whose downloads go to the working folder."""

    def __init__(self) -> None:
        command = [shutil.which("chromium") or "chromium", *FLAGS, f"--user-data-dir={Path('profile').resolve()}"]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", *command], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.unread, self.calls, self.session = b"", 0, {}
        self.events: list[dict[str, Any]] = []
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=os.getcwd(), eventsEnabled=True)
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in "Page", "Runtime", "Log":
            self.call(f"{domain}.enable")

    def close(self) -> None:
        self.process.terminate()
        self.process.communicate()

    def receive(self) -> dict[str, Any]:
        signal.alarm(PATIENCE_SECONDS)
        while b"\0" not in self.unread:
            more = self.process.stdout.read(1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        signal.alarm(0)
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method: str, **params: object) -> dict[str, Any]:
        self.calls += 1
        self.process.stdin.write(json.dumps({"id": self.calls, "method": method, "params": params, **self.session}).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.calls:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def wait_for(self, method: str, **params: object) -> None:
        while not any(event.get("method") == method and params.items() <= event["params"].items() for event in self.events):
            self.receive()

    def open(self, path: str) -> None:
        self.events.clear()
        self.call("Page.navigate", url=Path(path).resolve().as_uri())
        self.wait_for("Page.loadEventFired")

    def value(self, expression: str) -> object:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def click(self, element: str) -> None:
        """With the mouse, on the element that an expression gives, once scrolling has settled."""
        x, y = self.value(f"""(async element => {{
            for (let pass = 0; pass < 4; pass++) {{
                element.scrollIntoView({{ block: "center" }});
                await new Promise(requestAnimationFrame);
            }}
            const box = element.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }})({element})""")
        for kind in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def complaints(self) -> list[dict[str, Any]]:
        """Exceptions, dialogs, and whatever the page's policy has blocked."""
        kinds = "Runtime.exceptionThrown", "Page.javascriptDialogOpening", "Log.entryAdded"
        return [event for event in self.events if event.get("method") in kinds]
