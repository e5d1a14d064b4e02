use acl_core::{Acl, Format};

#[track_caller]
fn assert_problems(format: Format, text: &str, expected: &[(usize, usize, &str)]) {
    let error = Acl::load_str(text, format).unwrap_err();
    assert_eq!(error.problems().len(), expected.len(), "{error}");
    for (problem, &(line, column, cause)) in error.problems().iter().zip(expected) {
        let at = problem.position().unwrap();
        assert_eq!((at.line(), at.column()), (line, column), "{error}");
        assert!(problem.message().contains(cause), "{error}");
    }
}

#[test]
fn independent_errors_come_together_each_in_its_place() {
    let toml = r#"version = 1
privileges = ["read"]
[roles]
"é" = { inherits = ["Staff"] }
staff = { inherit = [] }
[[allow]]
roles = "staff"
privileges = "raed"
when = "ownr"
[http.routes]
"/a/:id" = "news"
"#;
    assert_problems(
        Format::Toml,
        toml,
        &[
            (4, 21, "unknown role \"Staff\"; did you mean \"staff\"?"),
            (5, 11, "unknown key \"inherit\"; did you mean \"inherits\"?"),
            (6, 1, "the rule has no `resources`"),
            (8, 14, "did you mean \"read\"?"),
            (9, 8, "did you mean \"owner\"?"),
            (11, 1, "write a parameter as {id}"),
            (11, 12, "unknown resource \"news\""),
        ],
    );
    let json = "{\"version\": 1, \"roles\": {\"é\\\"]\": {}, \"b\": null,\n \"b\": {}},\n\"deny\": [true]}";
    assert_problems(Format::Json, json, &[(2, 2, "\"b\" is repeated"), (3, 10, "found a boolean")]);
    let yaml =
        "version: 1\nroles: {é: , é: }\ncombine: deny_wins\nhttp: {methods: {get: a, GET: b}}";
    let expected = [(2, 14, "repeated"), (3, 10, "did you mean"), (4, 26, "GET is repeated")];
    assert_problems(Format::Yaml, yaml, &expected);
}

#[test]
fn a_syntax_error_has_its_place() {
    assert_problems(Format::Toml, "version = 1\nversion = 1", &[(2, 1, "version is repeated")]);
    assert_problems(Format::Toml, "version = 1\ncombine = any", &[(2, 11, "invalid TOML")]);
    assert_problems(Format::Json, "{\n\"é\": 1, // no\n}", &[(2, 9, "JSON has no comments")]);
    assert_problems(Format::Yaml, "version: 1\nallow:\n- roles: *\n", &[(3, 10, "star in quotes")]);
    assert_problems(Format::Yaml, "version: 1\n---\ndeny: []", &[(3, 9, "one YAML document")]);
    assert_problems(Format::Yaml, "version: 1\n\0deny: []", &[(2, 1, "NUL")]);
}

#[test]
fn a_cycle_is_spelled_out() {
    let text = "version: 1\nroles:\n a: {inherits: [b]}\n b: {inherits: [c]}\n c: {inherits: [a]}
resources: {x: {parent: x}}";
    assert_problems(Format::Yaml, text, &[(5, 17, "a -> b -> c -> a"), (6, 25, "x -> x")]);
}

#[test]
fn a_clash_names_both_sides() {
    let text = "version: 1\nroles: {a: , b: }\nresources: {x: }
allow:\n- {roles: [a, b], resources: x, privileges: read}\n- {roles: b, resources: x, privileges: read}
deny:\n- {roles: b, resources: x, privileges: read}
http:\n  public: ['/x/{a}']\n  deferred: ['/x/{b}']";
    let rules = "`deny read on x to b` clashes with `allow read on x to b` at line 5";
    let routes = "\"/x/{a}\" (public) and \"/x/{b}\" (deferred) match the same requests";
    assert_problems(Format::Yaml, text, &[(8, 3, rules), (11, 14, routes)]);
}

#[test]
fn no_omission_widens_a_rule() {
    for (rest, cause) in [
        ("privileges: []", "empty list"),
        ("privileges: ", "is empty"),
        ("privileges: ['*', read]", "a lone \"*\""),
        ("privileges: read, when: ", "found an empty value"),
        ("privileges: read, when: {}", "exactly one of"),
        ("privileges: read, when: {all: []}", "list of conditions is empty"),
        ("privileges: read, when: {not: owner, any: [owner]}", "exactly one of"),
        ("privileges: read, when: !owner x", "the tag"),
        ("privileges: read, when: sunny", "must supply it"),
        ("privileges: read, if: owner", "unknown key \"if\""),
    ] {
        let text = format!("version: 1\nallow: [{{roles: '*', resources: '*', {rest}}}]");
        let message = Acl::load_str(&text, Format::Yaml).unwrap_err().to_string();
        assert!(message.contains(cause), "{rest}: {message}");
    }
}

#[test]
fn the_version_is_required_and_a_later_one_is_refused_by_name() {
    assert_problems(Format::Toml, "version = 2\nnovelty = 1", &[(1, 11, "is version 2")]);
    assert_problems(Format::Toml, "[roles]", &[(1, 1, "`version` is missing")]);
    assert_problems(Format::Json, "{\"version\": \"1\"}", &[(1, 13, "the number 1")]);
}

#[test]
fn a_mistake_in_an_expression_is_placed_within_the_file_however_it_is_quoted() {
    for (format, text) in [
        (Format::Toml, "version = 1\n[conditions]\nc = \"'\\u00e9' == \\\"a\\\" && caller.oops\""),
        (Format::Toml, "version = 1\nconditions.c = '''\n  true &&\n  caller.oops'''"),
        (Format::Toml, "version = 1\nconditions.c = \"\"\"true && \\\n   caller.oops\"\"\""),
        (
            Format::Json,
            r#"{"version": 1, "conditions": {"c": "\"\ud83d\ude42é\" == caller.oops"}}"#,
        ),
        (Format::Yaml, "version: 1\nconditions:\n  c: true &&\n    caller.oops"),
        (Format::Yaml, "version: 1\nconditions:\n  c: '''a'' == caller.oops'"),
        (Format::Yaml, "version: 1\nconditions:\n  c: >-\n    true &&\n    caller.oops"),
        (Format::Yaml, "version: 1\nconditions:\n  c: |\n    true &&\n      caller.oops\n"),
    ] {
        let error = acl_core::Acl::load_str(text, format).unwrap_err();
        let ([problem], before) = (error.problems(), &text[..text.find("oops").unwrap()]) else {
            panic!("{error}")
        };
        let expected =
            (before.split('\n').count(), 1 + before.rsplit('\n').next().unwrap().chars().count());
        assert_eq!(
            problem.position().map(|at| (at.line(), at.column())),
            Some(expected),
            "{text}\n{error}"
        );
    }
}

#[test]
fn a_condition_that_both_the_file_and_the_code_give_is_an_error() {
    let loader = acl_core::Loader::new().condition("c", |_| true);
    let error = loader.load_str("version: 1\nconditions: { c: 'true' }", Format::Yaml).unwrap_err();
    assert!(error.to_string().contains("given twice: here, and in code"), "{error}");
}

#[test]
fn scopes_that_do_not_fit_together_are_errors_in_their_places() {
    let toml = r#"version = 1
scopes = [
  { name = "a", within = "b" }, { name = "b", within = "a" },
  { name = "self", within = "self" },
  { name = "folder", many = true }, { name = "shelf", within = "folder" },
  { name = "unit", many = true, within = "a" },
  { name = "team", within = "fodler" },
  { many = true }, { name = "c", many = "yes" }, { name = "d", inside = "a" },
]
attributes.resource.folder = "string"
"#;
    assert_problems(
        Format::Toml,
        toml,
        &[
            (3, 56, "these scopes lie within each other in a cycle: a -> b -> a"),
            (4, 29, "in a cycle: self -> self"),
            (5, 46, "\"folder\" has `many`, so it takes no part in nesting"),
            (6, 42, "\"unit\" has `many`, so it takes no part in nesting"),
            (7, 29, "did you mean \"folder\"?"),
            (8, 3, "the scope has no `name`"),
            (8, 41, "expected true or false"),
            (8, 64, "unknown key \"inside\""),
            (10, 21, "its attribute is a list"),
        ],
    );
}

#[test]
fn a_limit_role_in_an_ordinary_ones_place_is_an_error_there() {
    let toml = r#"version = 1
conditions.c = "!caller.is('token')"
http = { anonymous = "token", signed_in = "token" }
[roles]
token = { limit = true }
staff = { inherits = ["token"] }
wider = { limit = true, inherits = ["staff"] }
"#;
    assert_problems(
        Format::Toml,
        toml,
        &[
            (2, 28, "cannot be named in `caller.is`"),
            (3, 22, "cannot be the `anonymous` role"),
            (3, 43, "cannot be the `signed_in` role"),
            (6, 1, "cannot be inherited by the ordinary role \"staff\""),
            (7, 1, "cannot inherit the ordinary role \"staff\""),
        ],
    );
}

#[test]
fn an_expression_in_place_of_a_conditions_name_is_sent_to_its_table() {
    let policy = "version: 1\nallow: [{ roles: '*', resources: '*', privileges: '*', when: 'resource.a == 1' }]";
    let error = Acl::load_str(policy, Format::Yaml).unwrap_err().to_string();
    assert!(error.contains("`when` takes a condition's name"), "{error}");
}
