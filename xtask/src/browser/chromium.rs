//! Headless Chromium, driven by the DevTools protocol over a pipe: no port and no driver.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use serde_json::{Value, json};

const NAMES: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync --hide-scrollbars";
/// Chromium wants its pipe as descriptors 3 and 4, and will not start sandboxed as root.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox
    exec "$@" 3<&0 4>&1 </dev/null >&2"#;
const PATIENCE: Duration = Duration::from_secs(120);

/// One browser with one tab.
pub struct Chromium {
    process: Child,
    messages: Receiver<Value>,
    profile: tempfile::TempDir,
    session: Option<Value>,
    last_id: u64,
    loaded: bool,
    /// Console messages, exceptions and requests for anything but the page.
    complaints: Vec<String>,
}

impl Chromium {
    /// Starts the program named by `$CHROMIUM`, or the first found on the path.
    pub fn start() -> Result<Self> {
        let path = env::var_os("PATH").unwrap_or_default();
        let mut found =
            env::split_paths(&path).flat_map(|folder| NAMES.map(|name| folder.join(name)));
        let program = (env::var_os("CHROMIUM").map(Into::into))
            .or_else(|| found.find(|program| program.is_file()))
            .context("Chromium is not on the path: install it, or set CHROMIUM")?;
        let profile = tempfile::tempdir()?;
        let mut process = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .arg(program)
            .args(FLAGS.split_whitespace())
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(profile.path().join("log"))?)
            .spawn()?;
        let replies = BufReader::new(process.stdout.take().context("no pipe")?);
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let parsed =
                (replies.split(0)).map_while(|bytes| serde_json::from_slice(&bytes.ok()?).ok());
            parsed
                .into_iter()
                .try_for_each(|message| sender.send(message))
        });
        let mut browser = Self {
            process,
            messages,
            profile,
            session: None,
            last_id: 0,
            loaded: false,
            complaints: Vec::new(),
        };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }))?;
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)?["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}))?;
        }
        Ok(browser)
    }

    fn call(&mut self, method: &str, parameters: Value) -> Result<Value> {
        self.last_id += 1;
        let mut request = json!({ "id": self.last_id, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let pipe = self.process.stdin.as_mut().context("no pipe")?;
        pipe.write_all(format!("{request}\0").as_bytes())?;
        loop {
            let mut message = self.receive()?;
            if message["id"] == self.last_id {
                ensure!(message["error"].is_null(), "{method}: {}", message["error"]);
                return Ok(message["result"].take());
            }
        }
    }

    fn receive(&mut self) -> Result<Value> {
        let Ok(message) = self.messages.recv_timeout(PATIENCE) else {
            bail!(
                "Chromium does not answer:\n{}",
                fs::read_to_string(self.profile.path().join("log"))?
            );
        };
        let details = &message["params"];
        let local = |url: &str| url.starts_with("data:") || details["type"] == "Document";
        match message["method"].as_str().unwrap_or_default() {
            "Page.loadEventFired" => self.loaded = true,
            "Network.requestWillBeSent"
                if details["request"]["url"].as_str().is_some_and(local) => {}
            "Network.requestWillBeSent"
            | "Log.entryAdded"
            | "Runtime.consoleAPICalled"
            | "Runtime.exceptionThrown" => {
                self.complaints.push(details.to_string());
            }
            _ => {}
        }
        Ok(message)
    }

    /// What the page has complained of or asked for since the last call.
    pub fn complaints(&mut self) -> Result<Vec<String>> {
        self.evaluate("null")?;
        Ok(std::mem::take(&mut self.complaints))
    }

    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", size)
            .map(drop)
    }

    /// Has the system prefer the `light` or the `dark` scheme.
    pub fn prefer_scheme(&mut self, scheme: &str) -> Result<()> {
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        self.call("Emulation.setEmulatedMedia", features).map(drop)
    }

    pub fn open(&mut self, page: &Path) -> Result<()> {
        let path = page.display().to_string();
        let url = format!(
            "file://{}",
            path.replace('%', "%25")
                .replace('#', "%23")
                .replace('?', "%3F")
        );
        self.loaded = false;
        self.call("Page.navigate", json!({ "url": url }))?;
        while !self.loaded {
            self.receive()?;
        }
        Ok(())
    }

    /// The value of `expression` after the next frame. `all(selector)` is an array of elements.
    pub fn evaluate(&mut self, expression: &str) -> Result<Value> {
        let script = format!(
            "new Promise(requestAnimationFrame).then(() => {{
                const all = (selector) => [...document.querySelectorAll(selector)];
                return {expression};
            }})"
        );
        let request = json!({ "expression": script, "returnByValue": true, "awaitPromise": true });
        let mut reply = self.call("Runtime.evaluate", request)?;
        let failure = &reply["exceptionDetails"];
        ensure!(
            failure.is_null(),
            "{expression}: {}",
            failure["exception"]["description"]
        );
        Ok(reply["result"]["value"].take())
    }

    /// Scrolls to the first element that matches, and moves the mouse to its middle.
    pub fn point_at(&mut self, selector: &str) -> Result<[f64; 2]> {
        let element = format!("all({})[0]", json!(selector));
        self.evaluate(&format!("{element}.scrollIntoView({{ block: 'nearest' }})"))?;
        let middle = format!(
            "(box => [box.x + box.width / 2, box.y + box.height / 2])({element}.getBoundingClientRect())"
        );
        let at = serde_json::from_value(self.evaluate(&middle)?)?;
        self.mouse("mouseMoved", at, json!({}))?;
        Ok(at)
    }

    pub fn click(&mut self, selector: &str) -> Result<()> {
        let at = self.point_at(selector)?;
        self.drag(at, at)
    }

    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) -> Result<()> {
        for (event, at) in [
            ("mousePressed", from),
            ("mouseMoved", to),
            ("mouseReleased", to),
        ] {
            self.mouse(event, at, json!({ "button": "left", "clickCount": 1 }))?;
        }
        Ok(())
    }

    pub fn wheel(&mut self, at: [f64; 2], down: f64) -> Result<()> {
        self.mouse("mouseWheel", at, json!({ "deltaX": 0, "deltaY": down }))
    }

    fn mouse(&mut self, event: &str, [x, y]: [f64; 2], mut details: Value) -> Result<()> {
        (details["type"], details["x"], details["y"]) = (event.into(), x.into(), y.into());
        self.call("Input.dispatchMouseEvent", details).map(drop)
    }

    /// Saves the whole page as a PNG.
    pub fn screenshot(&mut self, file: &Path) -> Result<()> {
        let whole =
            "({ x: 0, y: 0, width: innerWidth, height: document.body.offsetHeight, scale: 1 })";
        let request = json!({ "clip": self.evaluate(whole)?, "captureBeyondViewport": true });
        let reply = self.call("Page.captureScreenshot", request)?;
        let encoded = reply["data"].as_str().context("no picture")?;
        Ok(fs::write(
            file,
            base64::prelude::BASE64_STANDARD.decode(encoded)?,
        )?)
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        self.session = None;
        if self.call("Browser.close", json!({})).is_err() {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}
