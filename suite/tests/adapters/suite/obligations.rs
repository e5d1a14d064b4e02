//! Which evidence meets which obligation, for every pair of them.

use std::cell::Cell;

use acl_core::{Acl, All, on, on_list, on_object, public};

use super::app::{
    Access, Checked, Filtered, Guarded, Layer, Response, Routes, Tried, guard, guard_behind,
    mountable, require, response,
};
use crate::documents::{self, Doc, editor};
use crate::exchange::{App, call};

type Deed = fn(&Access);

thread_local! {
    static DEED: Cell<Deed> = const { Cell::new(|_| {}) };
    static STATUS: Cell<u16> = const { Cell::new(200) };
}

/// Each handler drops whatever refusal it gets, and gives this answer.
fn answer() -> Response {
    response(STATUS.get(), "/")
}

async fn asking(access: Access) -> Response {
    DEED.get()(&access);
    answer()
}

async fn checking(_: Tried<Checked<Doc>>) -> Response {
    answer()
}

#[require("read", on = "help")]
async fn annotated() -> Response {
    answer()
}

async fn taking_a_filter(_: Filtered<Doc>) -> Response {
    answer()
}

async fn using_a_filter(filtered: Filtered<Doc>) -> Response {
    filtered.retain(&mut Vec::new());
    answer()
}

macro_rules! routes {
    ($need:expr) => {
        Guarded::new()
            .get("/ask/{id}", asking, $need)
            .get("/check/{id}", checking, $need)
            .get("/annotated/{id}", annotated, $need)
            .get("/take/{id}", taking_a_filter, $need)
            .get("/use/{id}", using_a_filter, $need)
    };
}

fn policy() -> Acl {
    let mut acl = documents::policy();
    acl.allow(All, "help", "read").unwrap();
    acl
}

/// The columns of the table. Every need that is left open is for `update`, unless it says `read`.
fn gates() -> [App; 16] {
    let (layer, reporting) = (|| Layer::new(policy()), || Layer::new(policy()).report_only());
    let each = || require("update").on("docs").per_object();
    let list = || require("update").on_list::<Doc>();
    let mounted = |outer, routes, inner| {
        guard(Guarded::new().mount("", mountable(routes, inner), each()), outer)
    };
    let plain = || {
        let routes = Routes::default().on("GET /ask/{id}", asking).on("GET /check/{id}", checking);
        let routes =
            routes.on("GET /take/{id}", taking_a_filter).on("GET /use/{id}", using_a_filter);
        routes.on("GET /annotated/{id}", annotated)
    };
    [
        // One gate: deferred, `per_object`, `on_list` and `on_object`.
        plain().behind(layer().defer_all()),
        guard(routes!(each()), layer()),
        guard(routes!(list()), layer()),
        guard(routes!(on_object::<Doc>()), layer()),
        // Inside a deferred middleware: public, `per_object` and `on_list`.
        guard_behind(layer().defer_all(), routes!(public()), layer()),
        guard_behind(layer().defer_all(), routes!(each()), layer()),
        guard_behind(layer().defer_all(), routes!(list()), layer()),
        // Inside a `per_object` mount: public, `per_object` for `read`, `on_list`, and that for `read`.
        mounted(layer(), routes!(public()), layer()),
        mounted(layer(), routes!(on("docs").per_object()), layer()),
        mounted(layer(), routes!(list()), layer()),
        mounted(layer(), routes!(on_list::<Doc>()), layer()),
        // Report-only: a lone gate, the inner of two, the outer, and the inner with a failed need.
        guard(routes!(each()), reporting()),
        mounted(layer(), routes!(each()), reporting()),
        mounted(reporting(), routes!(each()), layer()),
        mounted(layer(), routes!(require("delete").on("docs")), reporting()),
        // `on_object` for `read`, inside the mount.
        mounted(layer(), routes!(on_object::<Doc>()), layer()),
    ]
}

/// `+` if a success goes out, `>` if only the handler's redirect does, `-` if the guard answers
/// with a 500, and `x` if it refuses.
fn cell(app: &App, path: &str, deed: Deed) -> char {
    DEED.set(deed);
    let statuses = [200, 303, 409].map(|status| {
        STATUS.set(status);
        app.send(call(&format!("GET {path}")).by_caller(editor())).status
    });
    match statuses {
        [200, 303, 409] => '+',
        [500, 303, 409] => '>',
        [500, 500, 409 | 500] => '-',
        [403, 403, 403] => 'x',
        _ => panic!("{path}: {statuses:?}"),
    }
}

#[test]
fn each_kind_of_evidence_meets_the_obligations_that_the_table_says() {
    /// The caller may update the first, and only read the second.
    fn doc(id: usize) -> Doc {
        documents::docs().remove(id - 1)
    }
    let table: [(&str, &str, Deed); 18] = [
        ("---+ +-- +--- +--- +", "/ask/1", |_| {}),
        ("---+ +-- +--- +--- +", "/ask/1", |it| assert!(it.can(doc(1), "update"))),
        ("+--+ +-- +--- +--- +", "/ask/1", |it| _ = it.require("help", "read")),
        (">>>+ +>> +>>> +->- +", "/ask/1", |it| _ = it.require("help", "update")),
        ("++-+ ++- ++-- ++++ +", "/ask/1", |it| _ = it.require(doc(1), "update")),
        ("++-+ ++- ++-- ++++ +", "/ask/1", |it| _ = it.require(doc(1), "read")),
        ("+--+ +-- +--- +--- +", "/ask/1", |it| _ = it.require(doc(2), "read")),
        (">>>+ +>> +>>> +->- +", "/ask/1", |it| _ = it.require(doc(2), "update")),
        ("++>+ ++> ++>> ++++ +", "/ask/1", |it| {
            _ = [2, 1, 2].map(|id| it.require(doc(id), "update"))
        }),
        ("++-+ ++- ++-- ++++ +", "/ask/1", |it| _ = it.filter("docs", "update")),
        ("+--+ +-- +--- +--- +", "/ask/1", |it| _ = it.filter("docs", "read")),
        ("+--+ +-- +--- +--- +", "/ask/1", |it| _ = it.filter("help", "update")),
        (">>>+ +>> +>>> +->- +", "/ask/1", |it| _ = it.filter("unknown", "update")),
        ("++-+ ++- ++-- +++- +", "/check/1", |_| {}),
        ("+>>+ +>> +>>> +->- x", "/check/2", |_| {}),
        ("+--+ +-- +--- +--- +", "/annotated/1", |_| {}),
        ("---- --- ---- ---- -", "/take/1", |_| {}),
        ("--+- --+ --+- ---- -", "/use/1", |_| {}),
    ];
    let gates = gates();
    let found = table.map(|(_, path, deed)| {
        let cells = Vec::from_iter(gates.iter().map(|app| cell(app, path, deed)));
        [0..4, 4..7, 7..11, 11..15, 15..16].map(|group| String::from_iter(&cells[group])).join(" ")
    });
    assert_eq!(found, table.map(|(expected, ..)| expected));
}
