//! A program written against the first release. It calls every public method of both adapters and
//! uses every name that they re-export. It is never edited: whatever breaks it breaks users.

mod on_actix;
mod on_axum;

/// What is spelled alike for both adapters, given `Layer`, `Head` and the adapter's own names.
#[macro_export]
macro_rules! alike {
    () => {
        use std::any::Any;
        use std::borrow::Cow;
        use std::sync::{Arc, Mutex};

        #[derive(Clone)]
        struct Claims(&'static str);
        struct Shift(u8);
        struct Article(&'static str);
        struct Publish;
        struct Staff;

        impl Resource for Article {
            fn resource_id(&self) -> &str {
                "news"
            }
            fn owner_id(&self) -> Option<Cow<'_, str>> {
                Some(self.0.into())
            }
            fn as_any(&self) -> Option<&dyn Any> {
                Some(self)
            }
        }

        impl Privilege for Publish {
            fn privilege_id(&self) -> &str {
                "publish"
            }
        }

        impl Role for Staff {
            fn role_id(&self) -> &str {
                "staff"
            }
            fn user_id(&self) -> Option<Cow<'_, str>> {
                Some("7".into())
            }
        }

        const POLICY: &str = r#"
            version = 1
            roles = { guest = {}, staff = { inherits = ["guest"] } }
            resources = { news = {}, billing = {} }
            allow = [
                { roles = "guest", resources = "news", privileges = "read" },
                { roles = "staff", resources = "news", privileges = ["publish", "purge"] },
                { roles = "staff", resources = "news", privileges = "update", when = "owner" },
                { roles = "staff", resources = "billing", privileges = "read", when = "on-duty" },
            ]
        "#;

        fn on_duty(query: &Query<'_>) -> Result<bool, ConditionError> {
            Ok(query.value::<Shift>()?.0 == 1)
        }

        fn policy() -> Acl {
            Loader::new().condition("on-duty", on_duty).load_str(POLICY, Format::Toml).unwrap()
        }

        type Log = Arc<Mutex<Vec<(Outcome, String)>>>;

        fn layer(log: &Log) -> Layer {
            let log = log.clone();
            let observe = move |decision: &Decision<'_>| {
                let rule: Option<Rule> = decision.rule();
                let caller: Option<&Roles> = decision.caller();
                let about = (decision.resource(), decision.privilege(), rule, caller);
                let line = format!("{} {} {about:?} {decision} {decision:?}", decision.method(), decision.path());
                log.lock().unwrap().push((decision.outcome(), line));
            };
            Layer::new(&SharedAcl::new(policy()))
                .anonymous("guest")
                .method("PURGE", "purge")
                .route("POST /news/{id}/release", "news", Publish)
                .resource_route("/news", "news")
                .resource_route("/blog", "news")
                .public("GET /health")
                .defer("PUT /news/{id}")
                .defer("POST /news/{id}/publish")
                .roles_from(|claims: &Claims| Roles::new([claims.0]).with_user(7))
                .value_from(|_: &Head| Some(Shift(0)))
                .challenge("Basic realm=\"news\"")
                .on_decision(observe)
                .on_refusal(|refusal: Refusal, _: &Head| {
                    let kind: RefusalKind = refusal.kind();
                    assert_eq!(kind == RefusalKind::Forbidden, refusal.status().as_u16() == 403);
                    assert_eq!(refusal.resource().is_some(), refusal.privilege().is_some());
                    let error: &dyn std::error::Error = &refusal;
                    assert!(!format!("{error} {error:?}").is_empty());
                    respond(refusal)
                })
        }

        async fn ok() -> &'static str {
            "ok"
        }

        #[require("publish")]
        #[require("read", on = "news")]
        async fn publish() -> &'static str {
            "ok"
        }

        async fn edit(access: Access) -> Result<&'static str, Refusal> {
            access.require(Article("7"), "update")?;
            assert!(!access.can(Article("8"), "update") && !access.can(All, All));
            assert!(access.clone().with_value(Shift(1)).can("billing", "read"));
            let privileges: Vec<PrivilegeId> = access.privileges("news");
            assert_eq!(privileges, ["publish", "purge", "read"]);
            assert_eq!(access.caller().and_then(Roles::user), Some("7"), "{access:?}");
            Ok("ok")
        }

        /// Method, path, role and status.
        const REQUESTS: [(&str, &str, Option<&str>, u16); 13] = [
            ("GET", "/health", None, 200),
            ("GET", "/blog/7", None, 200),
            ("GET", "/billing", None, 401),
            ("GET", "/billing", Some("staff"), 403),
            ("GET", "/news/../billing", Some("staff"), 400),
            ("PURGE", "/news", Some("staff"), 200),
            ("POST", "/news/7/release", Some("staff"), 200),
            ("POST", "/news/7/publish", Some("staff"), 200),
            ("POST", "/news/7/publish", Some("guest"), 403),
            ("PUT", "/news/7", Some("staff"), 200),
            ("PUT", "/news/7", None, 401),
            ("GET", "/news/7/draft", Some("staff"), 200),
            ("GET", "/news/7/draft", Some("guest"), 403),
        ];

        #[test]
        fn the_middleware_answers_as_it_did() {
            let log = Log::default();
            for (method, path, role, status) in REQUESTS {
                assert_eq!(send(layer(&log), method, path, role), status, "{method} {path} {role:?}");
            }
            let (outcome, line) = log.lock().unwrap().swap_remove(0);
            assert!(outcome.as_str() == "public" && line.starts_with("GET /health"), "{outcome}");
            assert_eq!(send(Layer::new(policy()).report_only(), "GET", "/billing", None), 200);
            assert_eq!(send(Layer::new(policy()).defer_all().clone(), "GET", "/news", None), 500);
            assert!(!format!("{:?} {:?}", layer(&log), require(All)).is_empty());
        }

        #[test]
        fn the_core_is_reexported_whole() -> Result<(), Error> {
            fn grant(acl: &mut Acl, to: impl RoleSet, on: impl ResourceSet, may: impl PrivilegeSet) {
                acl.allow_if(to, on, may, Condition::all([Condition::not("never")])).unwrap();
            }
            fn ask(acl: &Acl, who: impl RoleArg, on: impl ResourceArg, to: impl PrivilegeArg) -> Explanation {
                acl.explain_with(who, on, to, &Context::new().with_param("id", "7")).unwrap()
            }
            fn never() -> impl ConditionResult {
                false
            }
            let mut acl = policy();
            acl.set_combine(Combine::DenyWins).add_condition("never", |_| never())?;
            grant(&mut acl, Ids::only(["guest"]), "billing", ["create"]);
            let explanation = ask(&acl, Staff, "billing", "create");
            let finding: &Finding = explanation.findings().next().unwrap();
            let ways: (&[RoleId], &[ResourceId]) = (finding.role_path(), finding.resource_path());
            assert_eq!((explanation.effect(), ways.0.len(), ways.1.len()), (Effect::Allow, 2, 1));
            assert!(acl.is_allowed(Staff, Article("7"), "update"));
            assert!(matches!(acl.add_role(Staff), Err(Error::Duplicate { kind: IdKind::Role, .. })));

            let error: LoadError = Acl::load_str("version = 2", Format::Toml).unwrap_err();
            let problem: &Problem = &error.problems()[0];
            assert_eq!(problem.position().map(Position::line), Some(1));
            assert!(matches!(acl.save("policy.txt"), Err(SaveError::Unsupported { .. })));
            assert!(Watcher::new("absent.toml").start().is_err());
            Ok(())
        }
    };
}
