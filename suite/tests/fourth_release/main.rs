//! A program written against the fourth release. It uses what that release added to both adapters
//! and to `acl-sql`. It is never edited: whatever breaks it breaks users.

mod on_actix;
mod on_axum;

/// What is spelled alike for both adapters, given `Layer`, `Path` and the adapter's own names.
#[macro_export]
macro_rules! alike {
    () => {
        fn policy() -> Acl {
            let text = r#"
                version = 1
                scopes = ["org", { name = "folder", within = "org" }]
                roles = { member = { held_in = "org" }, editor = { inherits = ["member"], held_in = "org" } }
                resources = { notes = {}, folders = {} }
                allow = [
                    { roles = "member", resources = ["notes", "folders"], privileges = ["read", "create", "update"] },
                    { roles = "editor", resources = "notes", privileges = ["publish", "move", "enter", "archive"] },
                ]
                forbid = [{ roles = "*", resources = "notes", privileges = "update", when = "locked", reason = "It is locked" }]
                conditions = { locked = "resource.locked" }
                attributes = { resource = { locked = "bool" } }
            "#;
            Acl::load_str(text, Format::Toml).unwrap()
        }

        #[derive(Clone, Copy, Attribute)]
        #[acl(stored_all = "PascalCase")]
        enum State {
            Draft,
            #[acl(stored = "live")]
            Published,
        }

        #[derive(Resource)]
        #[acl(resource = "folders")]
        struct Folder {
            #[acl(id)]
            folder: u32,
            org: &'static str,
        }

        #[derive(Clone, Resource)]
        #[acl(resource = "notes", table = "n")]
        struct Note {
            id: u32,
            org: &'static str,
            #[acl(moves = "move", enter = "enter")]
            folder: u32,
            #[acl(parent)]
            reply_to: Option<u32>,
            #[acl(owner)]
            author: u32,
            #[acl(write = "publish", initial = State::Draft)]
            state: State,
            #[acl(write = "archive", old_only, initial = false)]
            archived: bool,
            #[acl(free(read_by_rules))]
            locked: bool,
            #[acl(free)]
            title: &'static str,
        }

        fn note(id: u32) -> Note {
            let (org, state, locked) = (if id == 3 { "other" } else { "acme" }, State::Draft, id == 2);
            Note { id, org, folder: 1, reply_to: None, author: 7, state, archived: false, locked, title: "" }
        }

        fn folder(id: u32) -> Option<Folder> {
            (id < 4).then_some(Folder { folder: id, org: if id == 3 { "other" } else { "acme" } })
        }

        impl Load for Note {
            type Key = u32;
            type State = ();
            type Error = String;

            async fn load(id: u32, _: &()) -> Result<Option<Self>, String> {
                Ok(Some(note(id)))
            }
        }

        fn holder(role: &str) -> Roles {
            Roles::default().with_user(7).with_roles_in("org", "acme", [role])
        }

        async fn create(access: Access, id: Path<u32>) -> Result<String, Refusal> {
            let folder = access.require_found(folder(*id), "read")?;
            access.within(&folder).require_create(&note(9), "create").map(|()| String::new())
        }

        async fn edit(access: Access, Loaded(old): Loaded<Note>) -> Result<String, Refusal> {
            let new = Note { title: "new", ..old.clone() };
            access.require_change(&old, &new, "update").map(|()| String::new())
        }

        async fn list(filtered: Filtered<Note>) -> String {
            filtered.matches(&note(1)).to_string()
        }

        fn routes() -> Routes {
            let (new, changed): (OnCreate<Note>, OnChange<Note>) = (on_create(), on_change());
            Routes::new()
                .get("/notes", list, on_list::<Note>().or_empty())
                .post("/folders/{id}/notes", create, new.clone().by_name())
                .post("/unchecked", async || "", require("create").on_create::<Note>())
                .patch("/notes/{id}", edit, changed.clone().by_name())
                .post("/notes/{id}/title", edit, require("update").on_change::<Note>())
        }

        #[test]
        fn writes_and_chosen_answers_are_as_they_were() {
            let (member, outsider) = (|| Some(holder("member")), || Some(Roles::default().with_user(8)));
            for (line, caller, hiding, status) in [
                ("GET /notes", outsider(), Hiding::default(), 200),
                ("GET /notes", None, Hiding::default(), 401),
                ("POST /folders/1/notes", member(), Hiding::default(), 200),
                ("POST /folders/2/notes", member(), Hiding::default(), 403),
                ("POST /folders/3/notes", member(), Hiding::default(), 404),
                ("POST /folders/4/notes", member(), Hiding::default(), 404),
                ("POST /unchecked", member(), Hiding::default(), 500),
                ("PATCH /notes/1", member(), Hiding::default(), 200),
                ("POST /notes/1/title", member(), Hiding::default(), 200),
                ("PATCH /notes/2", member(), Hiding::default(), 403),
                ("PATCH /notes/3", member(), Hiding::default(), 404),
                ("PATCH /notes/3", member(), Hiding::Never, 403),
                ("PATCH /notes/1", outsider(), Hiding::Always, 404),
            ] {
                let routes = routes().authenticate(move || std::future::ready(caller.clone()));
                let (method, path) = line.split_once(' ').unwrap();
                assert_eq!(send(routes, Layer::new(policy()).hiding(hiding), method, path), status, "{line}");
            }
        }

        #[test]
        fn a_job_checks_each_mark() {
            let layer = Layer::new(policy());
            for (new, is_for_editors) in [
                (Note { folder: 2, ..note(1) }, true),
                (Note { state: State::Published, ..note(1) }, true),
                (Note { archived: true, ..note(1) }, true),
                (Note { reply_to: Some(2), ..note(1) }, false),
                (Note { author: 8, ..note(1) }, false),
            ] {
                let may = |role| {
                    let access = layer.access(holder(role)).within(&folder(new.folder).unwrap());
                    access.require_change(&note(1), &new, "update").is_ok()
                };
                assert_eq!([may("member"), may("editor")], [false, is_for_editors]);
            }
            let refusal = layer.access(holder("editor")).require(note(2), "update").unwrap_err();
            assert_eq!(refusal.reason(), Some("It is locked"));
        }

        #[test]
        fn places_bans_and_reasons_are_declared_in_code() -> Result<(), Error> {
            let mut acl = policy();
            acl.set_held_in("editor", ["global", "org"])?.remove_held_in("member")?.set_ban("member", false)?;
            assert_eq!((acl.held_in("editor"), acl.held_in("member")), (Some(vec!["global", "org"]), None));
            assert_eq!(acl.is_ban("member"), Some(false));
            acl.deny_with_reason("editor", "folders", "create", None, "Ask a member")?;
            acl.forbid_with_reason(All, "folders", "update", None, "Folders are frozen")?;
            let access = Access::for_test(acl, holder("editor"));
            let told = |privilege| Some(access.require(folder(1)?, privilege).err()?.reason()?.to_owned());
            assert_eq!([told("create"), told("update")].map(Option::unwrap), ["Ask a member", "Folders are frozen"]);
            Ok(())
        }

        #[test]
        fn an_attribute_is_selected_as_it_is_filtered() {
            let selected = acl_sql::Columns::of::<Note>().select("author", acl_sql::Dialect::Postgres);
            assert!(selected.unwrap().contains("author"));
        }
    };
}
