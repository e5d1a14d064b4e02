//! A running example, and a client that sends its target byte for byte.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub const SITES: [&str; 2] = ["cms-axum", "cms-actix"];
pub const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/cms.toml");

/// Running one test target does not build the examples, and stale ones would prove nothing.
static BUILT: LazyLock<Vec<PathBuf>> = LazyLock::new(|| acl_suite::build_executables(crate::BUILD));

pub fn example(name: &str) -> Command {
    let mut command =
        Command::new(BUILT.iter().find(|at| at.file_stem().unwrap() == name).unwrap());
    command.env_remove("DATABASE_URL").env("RUST_LOG", "off");
    command
}

pub struct Server {
    process: Child,
    address: String,
    /// What it printed before it was ready.
    pub greeting: Vec<String>,
}

impl Server {
    pub fn start(command: &mut Command, policy: impl AsRef<Path>) -> Self {
        let process = command.arg("0").arg(policy.as_ref()).stdout(Stdio::piped()).spawn().unwrap();
        let mut server = Self { process, address: String::new(), greeting: Vec::new() };
        let lines = BufReader::new(server.process.stdout.as_mut().unwrap()).lines();
        server.greeting = lines.map(Result::unwrap).take_while(|line| line != "Ready.").collect();
        let port = server.greeting.iter().find_map(|line| {
            line.strip_prefix("Listening on http://127.0.0.1:")?.split('.').next()
        });
        server.address = format!("127.0.0.1:{}", port.expect("it listens on loopback"));
        server
    }

    /// The status, and the whole response.
    pub fn send(&self, line: &str, headers: &[&str], body: &str) -> (u16, String) {
        self.send_late(line, headers, body, |_| {})
    }

    /// The same, with the body held back until `meanwhile` has run.
    pub fn send_late(
        &self,
        line: &str,
        headers: &[&str],
        body: &str,
        meanwhile: impl FnOnce(&TcpStream),
    ) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        let length = body.len();
        let request = format!(
            "{line} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: {length}\r\n\
             Content-Type: application/json\r\n{headers}\r\n"
        );
        stream.write_all(request.as_bytes()).unwrap();
        meanwhile(&stream);
        // A server that has answered already may have closed, and then resets the connection.
        let mut response = String::new();
        let _ = stream.write_all(body.as_bytes());
        let _ = stream.read_to_string(&mut response);
        (response.split(' ').nth(1).unwrap().parse().unwrap(), response)
    }

    pub fn status(&self, line: &str, role: &str) -> u16 {
        self.send(line, &[&format!("Authorization: Bearer demo-{role}")], r#"{"title":"x"}"#).0
    }

    /// Runs the printed tour, and gives the responses.
    pub fn tour(&self) -> Vec<String> {
        let steps = self.greeting.windows(2).filter(|pair| pair[1].starts_with("curl"));
        let step = |pair: &[String]| {
            let (status, response) = self.replay(&pair[1]);
            assert!(pair[0].starts_with(&format!("# {status}:")), "{pair:?}\n{response}");
            response
        };
        steps.map(step).collect()
    }

    /// Sends what a printed `curl -i -X METHOD URL [FLAG 'VALUE']...` would.
    pub fn replay(&self, curl: &str) -> (u16, String) {
        let words: Vec<_> = curl.split(' ').collect();
        let target = words[4].strip_prefix(&format!("http://{}", self.address)).unwrap();
        let parts: Vec<_> = curl.split('\'').collect();
        let values = |flag: &'static str| {
            parts.chunks_exact(2).filter(move |pair| pair[0].ends_with(flag)).map(|pair| pair[1])
        };
        let headers: Vec<_> = values("-H ").collect();
        let body = values("--json ").next().unwrap_or_default();
        self.send(&format!("{} {target}", words[3]), &headers, body)
    }

    pub fn comes_to_answer(&self, line: &str, role: &str, status: u16) {
        let start = Instant::now();
        while self.status(line, role) != status {
            assert!(start.elapsed() < Duration::from_secs(60), "{line} never gave {status}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
