//! A program written against the second release. It uses what that release added to both adapters
//! and to `acl-sql`. It is never edited: whatever breaks it breaks users.

mod on_actix;
mod on_axum;

/// What is spelled alike for both adapters, given `Layer`, `Head` and the adapter's own names.
#[macro_export]
macro_rules! alike {
    () => {
        const POLICY: &str = r#"
            version = 1
            scopes = ["org"]
            roles = { everyone = {}, viewer = {}, org-admin = { inherits = ["viewer"] } }
            resources = { issues = {}, billing = {} }
            allow = [
                { roles = "viewer", resources = "issues", privileges = "read" },
                { roles = "viewer", resources = "issues", privileges = "update", when = "owner" },
                { roles = "org-admin", resources = "issues", privileges = "close" },
                { roles = "everyone", resources = "billing", privileges = "read", when = "day" },
            ]
            forbid = [{ roles = "*", resources = "issues", privileges = "read", when = "hidden" }]
            conditions = { hidden = "resource.private", day = "context.hour < 18" }
            attributes = { resource = { org = "string", private = "bool" }, context = { hour = "int" } }
            http = { routes = { "/bills/{*rest}" = "billing" } }
        "#;

        fn policy() -> Acl {
            Acl::load_str(POLICY, Format::Toml).unwrap()
        }

        #[derive(Role)]
        #[acl(rename_all = "kebab-case")]
        enum Member {
            Viewer,
            OrgAdmin,
        }

        #[derive(Resource)]
        enum Area {
            Issues,
            #[acl(rename = "billing")]
            Money,
        }

        #[derive(Privilege)]
        enum Action {
            Close,
        }

        struct UserId(u32);

        impl Attribute for UserId {
            fn to_attribute(&self) -> AttributeValue<'_> {
                self.0.to_attribute()
            }
        }

        #[derive(Resource)]
        #[acl(resource = Area::Issues)]
        struct Row<T: Attribute> {
            #[acl(rename = "org")]
            organisation: T,
            #[acl(owner)]
            author: UserId,
            private: Option<bool>,
            #[acl(skip)]
            _weight: f64,
        }

        #[derive(Resource)]
        struct Issue(Row<&'static str>);

        fn issue(id: &str) -> Issue {
            let (author, private) = (UserId(if id == "1" { 7 } else { 8 }), Some(id == "3"));
            Issue(Row { organisation: "acme", author, private, _weight: 0.5 })
        }

        fn caller(role: Member) -> Roles {
            Roles::default().with_user(7).with_attribute("level", 3).with_roles_in("org", "acme", [role])
        }

        async fn ok() -> &'static str {
            "ok"
        }

        async fn show(issue: Checked<Issue>) -> &'static str {
            let _: &Issue = &issue;
            let Checked(Issue(row)) = issue;
            row.organisation
        }

        #[require(Action::Close, on = "issues")]
        async fn close(_: Checked<Issue>) -> &'static str {
            "ok"
        }

        async fn edit(access: Access) -> Result<&'static str, Refusal> {
            access.require(issue("1"), "update").map(|()| "ok")
        }

        async fn list(access: Access) -> Result<String, Refusal> {
            access.filter(Area::Issues, "read").map(|filter| filter.to_string())
        }

        fn with_need(routes: Routes, path: &str, need: impl RouteNeed<()>) -> Routes {
            routes.mount(path, mounted(), need)
        }

        fn routes() -> Routes {
            let (each, by_annotation): (Need, Annotated) = (on("issues").per_object(), annotated());
            let issues = Routes::new()
                .get("/issues", list, each.clone())
                .get("/issues/{id}", show, each.clone())
                .put("/issues/{id}", show, each.clone())
                .patch("/issues/{id}", edit, each)
                .delete("/issues/{id}", show, require(Action::Close).on("issues").per_object())
                .post("/issues/{id}/close", close, by_annotation.per_object());
            let others = Routes::default()
                .head("/health", ok, public())
                .options("/health", ok, public())
                .method(Method::TRACE, "/health", ok, require("close").on(Area::Issues))
                .any("/costs", ok, on(Area::Money))
                .fallback(ok, on("issues"));
            with_need(Routes::new().nest("/orgs/{org}", issues).merge(others), "/bills", by_path())
        }

        #[test]
        fn guarded_routes_answer_as_they_did() {
            for (line, role, status) in [
                ("GET /orgs/acme/issues", Some(Member::Viewer), 200),
                ("GET /orgs/globex/issues", Some(Member::Viewer), 403),
                ("GET /orgs/acme/issues/1", None, 401),
                ("GET /orgs/acme/issues/2", Some(Member::Viewer), 200),
                ("GET /orgs/acme/issues/3", Some(Member::Viewer), 403),
                ("PUT /orgs/acme/issues/1", Some(Member::Viewer), 200),
                ("PUT /orgs/acme/issues/2", Some(Member::Viewer), 403),
                ("PATCH /orgs/acme/issues/1", Some(Member::Viewer), 200),
                ("DELETE /orgs/acme/issues/2", Some(Member::OrgAdmin), 200),
                ("POST /orgs/acme/issues/2/close", Some(Member::OrgAdmin), 200),
                ("POST /orgs/acme/issues/2/close", Some(Member::Viewer), 403),
                ("OPTIONS /health", None, 200),
                ("TRACE /health", Some(Member::OrgAdmin), 403),
                ("GET /costs", Some(Member::Viewer), 200),
                ("GET /bills/7", Some(Member::Viewer), 200),
                ("GET /bills/7", None, 401),
                ("GET /elsewhere", Some(Member::Viewer), 403),
            ] {
                let layer = Layer::new(policy()).strict().signed_in("everyone");
                let layer = layer.attribute_from("hour", |_: &Head| Some(9));
                let (method, path) = line.split_once(' ').unwrap();
                assert_eq!(send(routes(), layer, method, path, role.map(caller)), status, "{line}");
            }
        }

        #[test]
        fn routes_are_listed() {
            let routes = routes();
            let route: &GuardedRoute = &routes.list()[4];
            assert_eq!((route.method(), route.path()), (Some("DELETE"), "/orgs/{org}/issues/{id}"));
            assert_eq!(route.to_string(), "DELETE /orgs/{org}/issues/{id}: close on issues, per object");
            let [need] = route.needs() else { panic!("{routes:?}") };
            assert!(need.is_per_object() && !need.is_public());
            assert!(need.resource().unwrap() == "issues" && need.privilege().unwrap() == "close");
        }

        #[test]
        fn access_answers_for_menus() {
            let access = Access::for_test(policy(), caller(Member::OrgAdmin)).with_param("org", "acme");
            assert_eq!(access.answer("issues", Action::Close), Answer::Yes);
            let answers: Vec<(PrivilegeId, Answer)> = access.answers("issues");
            assert!(answers.iter().any(|(id, answer)| id == "read" && *answer == Answer::Depends));
            assert!(!access.with_attribute("org", "globex").can("issues", "close"));
            assert!(Access::for_test(policy(), None).require("issues", "close").is_err());
        }

        #[test]
        fn the_core_is_reexported_whole() -> Result<(), Error> {
            let (mut acl, viewer) = (policy(), caller(Member::Viewer));
            acl.declare_attribute(AttributeOf::Caller, "level", AttributeType::Int)?
                .add_expression("senior", "caller.level >= 3")?
                .forbid_if(All, Area::Money, All, "senior")?;
            assert_eq!(acl.explain(&viewer, "billing", "read")?.rule().unwrap().effect(), Effect::Forbid);

            let filter: Filter = acl.filter(&viewer, "issues", "read")?;
            assert!(filter.matches(issue("1")) && !filter.matches(issue("3")));
            let Filter::All(tests) = &filter else { panic!("{filter}") };
            let Filter::Test(Operand::Field(field), Relation::Equal, _) = &tests[0] else { panic!("{filter}") };
            assert_eq!((Field::name(field), field.kind()), ("org", AttributeType::String));

            let columns = acl_sql::Columns::new()
                .attribute("org", acl_sql::Column::text("org").not_null().bytewise())
                .attribute("private", acl_sql::Column::boolean("private"))
                .attribute("teams", acl_sql::Column::integer("t.id").in_rows("teams t", "t.issue = i.id"))
                .owner(acl_sql::Column::uuid("author"))
                .absent("project");
            let (_, values) = columns.to_sql(&filter, acl_sql::Dialect::Postgres).unwrap();
            assert_eq!(values, [acl_sql::Bind::Text("acme".into())]);

            let listed: &dyn Attribute = &vec![1, 2];
            assert!(matches!(listed.to_attribute(), AttributeValue::List(AttributeList { .. })));
            let request = acl_core::Request::new("GET", "/issues").with_caller(&viewer);
            let judge: std::sync::Arc<Judge> = SharedAcl::new(acl).judge();
            assert_eq!(judge.decide(request).refusal(), Some(RefusalKind::Forbidden));
            Ok(())
        }
    };
}
