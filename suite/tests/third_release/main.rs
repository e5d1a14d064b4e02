//! A program written against the third release. It uses what that release added to both adapters
//! and to `acl-sql`. It is never edited: whatever breaks it breaks users.

mod on_actix;
mod on_axum;

/// What is spelled alike for both adapters, given `Layer` and the adapter's own names.
#[macro_export]
macro_rules! alike {
    () => {
        const POLICY: &str = r#"
            version = 1
            scopes = ["org", { name = "project", within = "org" }, { name = "teams", many = true }]
            roles = { member = {}, "notes:read" = { limit = true } }
            resources = { notes = {} }
            allow = [
                { roles = ["member", "notes:read"], resources = "notes", privileges = "read" },
                { roles = "member", resources = "notes", privileges = ["update", "share"], when = "owner" },
            ]
            forbid = [{ roles = "*", resources = "notes", privileges = "read", when = "unready" }]
            conditions = { unready = "resource.state == 'draft' || resource.opens > now()" }
            attributes = { resource = { state = "string", opens = "timestamp" } }
        "#;

        fn policy() -> Acl {
            Acl::load_str(POLICY, Format::Toml).unwrap()
        }

        #[derive(Clone, Copy, Attribute)]
        enum State {
            Draft,
            #[acl(rename = "out")]
            Published,
        }

        #[derive(Clone, Attribute)]
        struct UserId(u32);

        #[derive(Clone, Resource)]
        #[acl(resource = "notes", table = "n", absent = "project")]
        struct Note {
            #[acl(no_column)]
            id: u32,
            #[acl(column = "n.org_slug", bytewise)]
            org: String,
            #[acl(rows = "shares s", link = "s.note = n.id", column = "s.team")]
            teams: Vec<String>,
            #[acl(array, present = "n.tags IS NOT NULL")]
            tags: Option<Vec<String>>,
            #[acl(owner, sql_type = "integer")]
            author: UserId,
            state: State,
            opens: Timestamp,
        }

        fn notes() -> Vec<Note> {
            let opens = Timestamp::parse("2020-01-01T00:00:00Z").unwrap();
            let note = |(id, author, state)| {
                let (org, teams) = ("acme".into(), vec!["red".into()]);
                Note { id, org, teams, tags: None, author: UserId(author), state, opens }
            };
            [(1, 7, State::Published), (2, 8, State::Published), (3, 8, State::Draft)].map(note).into()
        }

        impl Load for Note {
            type Key = u32;
            type State = ();
            type Error = String;

            async fn load(id: u32, _: &()) -> Result<Option<Self>, String> {
                Ok(notes().into_iter().find(|note| note.id == id))
            }
        }

        fn member() -> Roles {
            Roles::default().with_user(7).with_roles_in("org", "acme", ["member"])
        }

        fn token() -> Roles {
            member().limited_to(Roles::new(["notes:read"]))
        }

        async fn show(note: Loaded<Note>) -> String {
            let id = note.id;
            let Loaded(Note { org, .. }) = note;
            format!("{org} {id}")
        }

        async fn list(filtered: Filtered<Note>) -> Result<String, Refusal> {
            let mut notes = notes();
            filtered.clone().retain(&mut notes);
            filtered.confirm(&notes).map(|()| format!("{filtered} {filtered:?}"))
        }

        fn routes() -> Routes {
            let (one, all): (OnObject<Note>, OnList<Note>) = (on_object(), on_list());
            Routes::new()
                .get("/notes", list, all.clone().by_name())
                .get("/notes/{id}", show, one.clone())
                .put("/notes/{id}", show, one.clone())
                .get("/notes/{id}/versions/{number}", show, one.by_name())
                .post("/notes/{id}/share", show, require("share").on_object::<Note>())
                .post("/search", list, require("read").on_list::<Note>())
                .get("/unfiltered", async || "all", all)
                .get("/orgs/{org}/drafts/{name}", async || "", require("share").on("notes").by_name())
                .get("/orgs/{org}/labels/{name}", labels, annotated().by_name())
        }

        #[require("share", on = "notes")]
        async fn labels() -> &'static str {
            "ok"
        }

        #[test]
        fn typed_needs_answer_as_they_did() {
            for (line, caller, status) in [
                ("GET /notes", Some(member()), 200),
                ("GET /notes", None, 401),
                ("POST /search", Some(token()), 200),
                ("GET /unfiltered", Some(member()), 500),
                ("GET /notes/2", Some(token()), 200),
                ("GET /notes/2/versions/1", Some(member()), 200),
                ("GET /notes/3", Some(member()), 404),
                ("GET /notes/4", Some(member()), 404),
                ("GET /notes/x", Some(member()), 404),
                ("PUT /notes/1", Some(member()), 200),
                ("PUT /notes/1", Some(token()), 403),
                ("PUT /notes/2", Some(member()), 403),
                ("POST /notes/1/share", Some(member()), 200),
                ("GET /orgs/acme/drafts/a", Some(member()), 403),
                ("GET /orgs/acme/labels/a", Some(member()), 403),
            ] {
                let layer = Layer::new(policy()).on_decision(|decision| {
                    assert!(decision.limit().is_none() || !decision.is_allowed());
                });
                let (method, path) = line.split_once(' ').unwrap();
                assert_eq!(send(routes(), layer, method, path, caller), status, "{line}");
            }
            assert_eq!(RefusalKind::NotFound.status(), 404);
        }

        #[test]
        fn a_job_makes_its_own_filter() -> Result<(), Error> {
            fn columns_of<T: ObjectType>() -> acl_sql::Columns {
                acl_sql::Columns::of::<T>()
            }
            let early = Context::new().with_now(Timestamp::MIN);
            assert!(!Filtered::<Note>::new_with(policy(), token(), "read", &early)?.matches(&notes()[0]));
            let filtered = Filtered::<Note>::new(policy(), member(), "update")?;
            let core: &acl_core::Filtered<Note> = &filtered;
            assert!(matches!(core.confirm(&notes()), Err(Error::RowNotAllowed { .. })));

            let columns = columns_of::<Note>()
                .attribute("opens", acl_sql::Column::timestamp("n.opens_at"))
                .attribute("tags", acl_sql::Column::text("t.tags").array().present("t.id IS NOT NULL"));
            let (sql, _) = core.apply(|filter| columns.to_sql(filter, acl_sql::Dialect::Postgres)).unwrap();
            assert!(sql.contains("n.org_slug") && sql.contains("author"), "{sql}");
            Ok(())
        }

        #[test]
        fn limits_scopes_and_time_are_declared_in_code() -> Result<(), Error> {
            let mut acl = policy();
            acl.add_limit_role("base")?.add_limit_role_inheriting("wide", ["notes:read"])?;
            acl.declare_scope_within("board", "project")?.declare_scope_many("groups")?;
            assert!(acl.is_limit_role("wide") && acl.scope_is_many("groups"));
            assert_eq!(acl.scope_within("board"), Some("project"));

            let nested = token().with_roles_within("project", ["acme"], 1, ["member"]);
            assert_eq!(nested.limits().len(), 1);
            assert_eq!(acl.explain(&nested, &notes()[0], "update")?.limit(), Some(0));

            let instant = Timestamp::from_unix_micros(5).unwrap();
            assert_eq!(instant.to_attribute().to_timestamp().map(Timestamp::unix_micros), Some(5));
            let access = Access::for_test(acl, nested);
            assert!(access.with_now(Timestamp::MAX).can(&notes()[0], "read"));
            assert!(!access.with_now(instant).can(&notes()[0], "read"));
            Ok(())
        }
    };
}
