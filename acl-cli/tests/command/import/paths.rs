//! Objects that are paths.

use super::{Import, model, model_with_denies};

const KEY_MATCH: &str = "r.sub == p.sub && keyMatch(r.obj, p.obj) && r.act == p.act";
const KEY_MATCH2: &str = "r.sub == p.sub && keyMatch2(r.obj, p.obj) && regexMatch(r.act, p.act)";

#[test]
fn methods_stay_apart_and_a_star_leaves_its_stem_alone() {
    for matcher in [KEY_MATCH, KEY_MATCH2] {
        Import::new(model(matcher), include_str!("../../data/casbin-paths.csv"))
            .writes("", &[])
            .answers(
                &[
                    "alice PUT /x",
                    "bob PATCH /x",
                    "client GET /y",
                    "client HEAD /y",
                    "agent GET /y/1/2",
                ],
                &[
                    "alice PATCH /x",
                    "bob PUT /x",
                    "agent GET /y",
                    "client GET /y/1",
                    "client OPTIONS /y",
                ],
            );
    }
}

#[test]
fn each_line_allows_where_paths_overlap() {
    let policy =
        "p, a, /users/:id/posts, GET\np, b, /users/me/*, (GET)|(POST)\np, c, /*/posts, PUT\n";
    Import::new(model(KEY_MATCH2), policy).writes("", &[]).answers(
        &["a GET /users/me/posts", "b POST /users/me/posts", "c PUT /users/me/x/posts"],
        &["a POST /users/me/posts", "b GET /users/7/posts", "a GET /users/me/x", "c PUT /posts"],
    );
}

#[test]
fn a_denied_folder_is_denied_with_its_final_slash() {
    Import::new(model_with_denies(KEY_MATCH2), "p, a, /*, .*, allow\np, a, /admin/*, GET, deny\n")
        .writes("", &[])
        .answers(
            &["a GET /", "a GET /admin", "a POST /admin/x"],
            &["a GET /admin/", "a GET /admin/x", "a GET /%61dmin/x"],
        );
}

#[test]
fn key_match_takes_all_before_the_first_star_as_a_prefix() {
    Import::new(model(KEY_MATCH), "p, a, /doc*, GET\np, b, /x/*/y, GET\n")
        .writes("", &["p.csv:2: keyMatch ignores \"/y\""])
        .answers(&["a GET /doc", "a GET /docs/7", "b GET /x/z"], &["a GET /do", "b GET /x"]);
}

#[test]
fn the_advice_for_a_parameter_under_key_match_works() {
    let import = Import::of_data("colon");
    let model = import.0.read("model.conf");
    for path in ["/shed/:id", "/shed/{id}", "/shed/<id>", "/shed/:id/*", "/shed/:id*"] {
        Import::new(&model, format!("p, hand, {path}, GET\n"))
            .fails("", &["p.csv:1:", "as plain text", "by keyMatch2, which reads :name"]);
    }
    import.writes("--partial", &["p.csv:1:"]).answers(&[], &["hand GET /shed/4"]);
    import.0.write("model.conf", model.replace("keyMatch", "keyMatch2"));
    import.writes("--force", &[]).answers(&["hand GET /shed/4"], &["hand GET /shed"]);
}

#[test]
fn a_final_slash_is_kept_unless_the_path_without_it_would_suffer() {
    let policy = "p, a, /users/, GET\np, a, /news/, GET\np, b, /news, GET\n";
    Import::new(model(KEY_MATCH), policy).writes("", &["p.csv:2: \"/news/\" is left out"]).answers(
        &["a GET /users/", "b GET /news"],
        &["a GET /users", "a GET /news", "b GET /news/"],
    );
    Import::new(model_with_denies(KEY_MATCH), "p, a, /*, GET, allow\np, a, /x/, GET, deny\n")
        .fails("", &["p.csv:2:", "final slash"])
        .writes("--partial", &["p.csv:2:"])
        .answers(&["a GET /y"], &["a GET /x/"]);
}

#[test]
fn head_has_its_own_answers_once_a_line_names_it() {
    Import::new(model(KEY_MATCH), "p, a, /x, HEAD\np, b, /x, GET\n")
        .writes("", &[])
        .answers(&["a HEAD /x", "b GET /x"], &["a GET /x", "b HEAD /x"]);
}

#[test]
fn a_method_without_anchors_matches_within_another() {
    let policy = "p, a, /x, ^UNLOCK$, allow\np, a, /x, LOCK, deny\n\
        p, b, /x, UNLOCK, allow\np, b, /x, ^(LOCK)$, deny\n";
    Import::new(model_with_denies(KEY_MATCH2), policy)
        .writes("", &[])
        .answers(&["b UNLOCK /x"], &["a UNLOCK /x", "b LOCK /x"]);
}

#[test]
fn an_allow_that_so_gains_a_method_gets_a_warning() {
    for function in ["keyMatch", "keyMatch2"] {
        let matcher = KEY_MATCH2.replace("keyMatch2", function);
        Import::new(model(&matcher), "p, a, /x, LOCK\np, b, /x, UNLOCK\n")
            .writes("", &[r#"p.csv:1: this line also allows "UNLOCK", as"#, "write ^(LOCK)$"])
            .answers(&["a UNLOCK /x"], &["b LOCK /x"]);
    }
}

#[test]
fn the_root_user_passes_where_no_line_matches() {
    Import::new(model(&format!("{KEY_MATCH} || r.sub == \"root\"")), "p, a, /x, GET\n")
        .writes("", &[])
        .answers(&["root PURGE /", "root PUT /x", "root GET /y/z"], &["a GET /y/z"]);
}

#[test]
fn partial_leaves_out_an_allow_that_has_no_counterpart_but_never_a_deny() {
    for (line, reason) in [
        ("/x/[0-9]+, GET", "part of a regular expression"),
        ("/x*, GET", "part of a regular expression"),
        ("/x/*/y/*, GET", "followed by another"),
        ("/x/a.png, GET", "write \\. if that is meant"),
        ("/x/café, GET", "caf%C3%A9"),
        ("/x/a%2Fb, GET", "from its escape"),
        ("/x//y, GET", "empty segment"),
        ("x, GET", "start with a slash"),
        ("/x/7, read", "not an HTTP method"),
        ("/x/7, get", "in upper case"),
    ] {
        let with = |effect| {
            let policy = format!("p, a, /ok, GET, allow\np, a, {line}, {effect}\n");
            Import::new(model_with_denies(KEY_MATCH2), policy)
        };
        let allow = with("allow");
        allow.fails("", &["p.csv:2:", reason]).writes("--partial", &["p.csv:2:", reason]);
        allow.answers(&["a GET /ok"], &["a GET /x/7"]);
        assert!(allow.0.read("out.toml").contains("# p.csv:2:"));
        with("deny").fails("--partial", &["p.csv:2:", reason, "--partial does not help"]);
    }
}

#[test]
fn a_regular_expression_that_casbin_fails_on_stops_even_a_partial_import() {
    for line in ["/x, *, allow", "/x/{id}, GET, allow", "/x/(a, GET, allow", "/x, *, never"] {
        Import::new(model_with_denies(KEY_MATCH2), format!("p, a, {line}\np, a, /x, GET, allow\n"))
            .fails("--partial", &["p.csv:1:", "may fail on"]);
    }
}

#[test]
fn paths_that_overlap_in_too_many_ways_are_an_error() {
    let line = |at| format!("p, a, {}/x{}, GET\n", "/:p".repeat(at), "/:p".repeat(14 - at));
    Import::new(model(KEY_MATCH2), (0..15).map(line).collect::<String>())
        .fails("--partial", &["overlapping paths combine in too many ways"]);
}

#[test]
fn a_method_may_be_nested_as_deeply_as_casbin_compiles() {
    let nested = |open: &str, depth, inner| {
        let action = format!("{}{inner}{}", open.repeat(depth), ")".repeat(depth));
        let model = model("r.sub == p.sub && keyMatch2(r.obj, p.obj) && regexMatch(r.act, p.act)");
        Import::new(model, format!("p, a, /x, {action}\n"))
    };
    for (open, deepest, inner) in
        [("(", 249, "GET"), ("(", 248, "^.*"), ("(PUT|", 124, "GET"), ("(^", 125, "GET")]
    {
        nested(open, deepest, inner).writes("", &[]).answers(&["a GET /x"], &["a GET /y"]);
        nested(open, deepest + 1, inner).fails("--partial", &["may fail on"]);
    }
}
