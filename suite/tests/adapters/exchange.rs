//! Requests and responses in terms of neither framework.

use std::cell::Cell;

use acl_core::Roles;

/// An application's own extension type.
#[derive(Clone)]
pub struct Claims(pub &'static str);

#[derive(Clone, Default)]
pub struct Call {
    pub method: String,
    pub target: String,
    pub roles: Option<Roles>,
    pub claims: Option<Claims>,
    pub headers: Vec<(&'static str, &'static str)>,
    pub body: &'static str,
}

/// A request such as `"GET /news"`, with no `Roles`.
pub fn call(line: &str) -> Call {
    let (method, target) = line.split_once(' ').unwrap();
    Call { method: method.into(), target: target.into(), ..Call::default() }
}

impl Call {
    /// By user 7, with these comma-separated roles.
    pub fn by(self, roles: &str) -> Self {
        let roles = Roles::new(roles.split(',').filter(|role| !role.is_empty()));
        Self { roles: Some(roles.with_user(7)), ..self }
    }

    pub fn by_caller(self, caller: Roles) -> Self {
        Self { roles: Some(caller), ..self }
    }

    pub fn header(mut self, name: &'static str, value: &'static str) -> Self {
        self.headers.push((name, value));
        self
    }

    pub fn json(self, body: &'static str) -> Self {
        Self { body, ..self.header("content-type", "application/json") }
    }
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: String,
    /// Whether a handler called [`ran`].
    pub ran: bool,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }
}

thread_local!(static RAN: Cell<bool> = const { Cell::new(false) });

/// Records that a handler ran, and gives back its answer.
pub fn ran<T>(answer: T) -> T {
    RAN.set(true);
    answer
}

pub async fn ok() -> &'static str {
    ran("ok")
}

/// An application of either framework, called on this thread.
pub struct App(pub Box<dyn Fn(Call) -> Answer>);

impl App {
    pub fn send(&self, call: Call) -> Answer {
        RAN.set(false);
        let answer = (self.0)(call);
        Answer { ran: RAN.get(), ..answer }
    }

    /// The status, having checked that a handler ran if and only if it is 200.
    #[track_caller]
    pub fn status(&self, call: Call) -> u16 {
        let line = format!("{} {}", call.method, call.target);
        let answer = self.send(call);
        assert_eq!(answer.ran, answer.status == 200, "{line}: {answer:?}");
        answer.status
    }
}

/// An extractor for the header `x-user`, which rejects a request without it by a redirect. It leaves
/// [`Claims`] in the extensions.
pub struct User(pub String);

thread_local!(static LOOKUPS: Cell<usize> = const { Cell::new(0) });

impl User {
    pub fn look_up(header: Option<&str>) -> Option<Self> {
        LOOKUPS.set(LOOKUPS.get() + 1);
        header.map(|name| Self(name.into()))
    }

    /// How often this thread has looked one up since it last asked.
    pub fn lookups() -> usize {
        LOOKUPS.take()
    }
}
