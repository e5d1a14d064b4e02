//! The columns of the tests' table, and mistakes in a mapping.

use acl_core::{Acl, All, Attribute, AttributeValue, Filtered, Resource, Roles};
use acl_sql::{Column, Columns, Dialect, Identifier, PushFilter, SqlError};

/// Which column is the owner's.
#[derive(Debug, Clone, Copy)]
pub enum Owners {
    Text,
    Integer,
    Uuid,
}

pub const OWNERS: [Owners; 3] = [Owners::Text, Owners::Integer, Owners::Uuid];

/// Only `t` has each database's default collation.
pub fn columns(owners: Owners, bytewise: bool) -> Columns {
    let t = Column::text(Identifier::new("t"));
    Columns::new()
        .attribute("org", Column::text("issues.org"))
        .attribute("s", Column::text("s"))
        .attribute("t", if bytewise { t.bytewise() } else { t })
        .attribute("u", Column::uuid("u"))
        .attribute("team", Column::integer("team"))
        .attribute("n", Column::integer("n"))
        .attribute("m", Column::integer("m + 0"))
        .attribute("b", Column::boolean("b"))
        .attribute("c", Column::boolean("c OR c"))
        .attribute(
            "members",
            Column::text("x.login").in_rows("members x", "x.issue = issues.id OR 1 = 0"),
        )
        .attribute("tags", Column::text("path").array())
        .attribute("marks", Column::integer("marks").array())
        .owner(
            [Column::text("s"), Column::integer("n"), Column::uuid("u")][owners as usize].clone(),
        )
}

/// The same columns, from the derive.
pub fn derived(owners: Owners) -> Columns {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Issue<Owner: Attribute> {
        org: Option<String>,
        s: Option<String>,
        #[acl(bytewise)]
        t: Option<String>,
        u: Option<uuid::Uuid>,
        team: Option<i32>,
        n: Option<i64>,
        #[acl(column = "m + 0")]
        m: Option<i16>,
        b: Option<bool>,
        c: Option<bool>,
        #[acl(column = "x.login", rows = "members x", link = "x.issue = issues.id")]
        members: Vec<String>,
        #[acl(array, rename = "tags")]
        path: Option<Vec<String>>,
        #[acl(array)]
        marks: Option<Vec<i64>>,
        #[acl(owner, skip, column = "s", sql_type = "text")]
        owner: Owner,
    }
    let columns = Columns::of::<Issue<String>>();
    match owners {
        Owners::Text => columns,
        Owners::Integer => columns.owner(Column::integer("n")),
        Owners::Uuid => columns.owner(Column::uuid("u")),
    }
}

#[test]
fn a_derived_type_lacks_what_it_says_and_a_field_with_no_column_is_an_error() {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "i", absent = "m")]
    struct Issue {
        n: i64,
        #[acl(no_column)]
        b: bool,
    }
    let write = |expression| {
        let mut acl: Acl = serde_json::from_value(crate::policies::declarations()).unwrap();
        acl.add_expression("c", expression).unwrap().allow_if(All, All, All, "c").unwrap();
        acl.allow_if(All, "issues", All, "owner").unwrap();
        let filter = acl.filter(Roles::default().with_user(7), "issues", "read").unwrap();
        Columns::of::<Issue>().to_sql(&filter, Dialect::Sqlite).map(|(sql, _)| sql)
    };
    assert_eq!(write("resource.m == 1 || !has(resource.n)").unwrap(), "(1 = 0)");
    assert_eq!(write("resource.n != 1").unwrap(), "(NOT (`i`.`n` = ?))");
    assert!(
        matches!(write("resource.b"), Err(SqlError::FieldWithoutColumn { name, .. }) if name == "b")
    );
}

#[test]
fn what_is_unmapped_or_mapped_to_the_wrong_type_is_an_error() {
    let mut acl: Acl = serde_json::from_value(crate::policies::declarations()).unwrap();
    acl.add_expression("c", "resource.n > 0").unwrap();
    acl.allow_if(All, All, "read", "c").unwrap().allow_if(All, All, "update", "owner").unwrap();
    let write = |privilege, columns: Columns| {
        columns.to_sql(
            &acl.filter(Roles::default().with_user(7), "issues", privilege).unwrap(),
            Dialect::Sqlite,
        )
    };
    assert!(
        matches!(write("read", Columns::new()), Err(SqlError::Unmapped { name, .. }) if name == "n")
    );
    assert!(matches!(
        write("read", Columns::new().attribute("n", Column::text("n"))),
        Err(SqlError::Mismatch { .. })
    ));
    assert_eq!(write("update", Columns::new()), Err(SqlError::UnmappedOwner));
    assert_eq!(write("read", Columns::new().absent("n")).unwrap().0, "(1 = 0)");
}

#[test]
fn no_value_enters_the_text_and_a_column_that_is_never_null_is_not_asked() {
    let mut acl: Acl = serde_json::from_value(crate::policies::declarations()).unwrap();
    acl.allow(All, All, All).unwrap();
    let context = acl_core::Context::new().with_param("org", "x'; DROP TABLE issues; --");
    let filter = acl.filter_with(All, "issues", "read", &context).unwrap();
    let write = |column| {
        Columns::new().attribute("org", column).to_sql(&filter, Dialect::Postgres).unwrap().0
    };
    assert_eq!(write(Column::text("org").bytewise()), "((org = $1) OR (org IS NULL))");
    assert_eq!(write(Column::text("org").bytewise().not_null()), "(org = $1)");
}

/// A type whose values the derive cannot know.
struct Level(i64);

impl Attribute for Level {
    fn to_attribute(&self) -> AttributeValue<'_> {
        self.0.to_attribute()
    }
}

/// A policy that allows where the expression holds.
fn allowing(expression: &str) -> Acl {
    let mut acl: Acl = serde_json::from_value(crate::policies::declarations()).unwrap();
    acl.add_expression("c", expression).unwrap().allow_if(All, All, All, "c").unwrap();
    acl
}

#[test]
fn an_own_type_in_an_integer_column_is_refused_where_it_is_declared_a_string() {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "i", absent = "org", absent = "team")]
    struct Issue {
        #[acl(sql_type = "integer")]
        s: Level,
        #[acl(sql_type = "integer")]
        n: Level,
        #[acl(sql_type = "integer", array)]
        tags: Vec<Level>,
    }
    let issue = Issue { s: Level(7), n: Level(7), tags: vec![Level(7)] };
    for (expression, allowed) in
        [("resource.s == '7'", false), ("'7' in resource.tags", false), ("resource.n == 7", true)]
    {
        let acl = allowing(expression);
        assert_eq!(acl.is_allowed(All, &issue, "read"), allowed);
        let filter = acl.filter(All, "issues", "read").unwrap();
        match Columns::of::<Issue>().to_sql(&filter, Dialect::Sqlite) {
            Ok(_) => assert!(allowed, "{expression}"),
            Err(error) => assert!(!allowed && matches!(error, SqlError::FieldMismatch { .. })),
        }
        assert_eq!(Filtered::<Issue>::new(acl, None, "read").is_ok(), allowed);
    }
}

#[test]
fn a_struct_with_no_table_is_told_to_name_one_and_nothing_is_appended() {
    #[derive(Resource)]
    #[acl(resource = "issues", absent = "org", absent = "team")]
    struct Issue {
        #[acl(owner)]
        n: i64,
    }
    let mut by_owner = allowing("false");
    by_owner.allow_if(All, "issues", All, "owner").unwrap();
    for (acl, name) in [(allowing("resource.n == 1"), "n"), (by_owner, "owner_id")] {
        let filtered = Filtered::<Issue>::new(acl, Roles::default().with_user(7), "read").unwrap();
        let mut query = sqlx::QueryBuilder::<sqlx::Postgres>::new("WHERE ");
        let error = query.push_filtered(&filtered).err().unwrap().to_string();
        let start = format!(
            "the list is filtered by {name:?}, whose field has no column: give the struct `#[acl(table = "
        );
        assert!(error.starts_with(&start), "{error}");
        assert_eq!(query.sql(), "WHERE ");
    }
}

#[test]
fn each_cause_of_a_field_with_no_column_has_its_own_fix() {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "i", absent = "org", absent = "team")]
    struct Issue {
        #[acl(no_column)]
        b: bool,
        tags: Vec<String>,
        n: Level,
    }
    for (expression, fix) in [
        ("resource.b", ": it says `no_column`"),
        ("'a' in resource.tags", ": it is a list, so give it `array`"),
        ("resource.n == 1", ": the derive does not know its type, so give it `sql_type`"),
    ] {
        let acl = allowing(expression);
        let filter = acl.filter(All, "issues", "read").unwrap();
        let in_sql =
            Columns::of::<Issue>().to_sql(&filter, Dialect::Sqlite).unwrap_err().to_string();
        let at_start = Filtered::<Issue>::new(acl, None, "read").unwrap_err().to_string();
        assert!(in_sql.contains(fix) && at_start.contains(fix), "{in_sql}\n{at_start}");
    }
}

#[test]
fn a_text_that_is_searched_for_another_tables_items_must_name_its_own_table() {
    let mut acl: Acl = serde_json::from_value(crate::policies::declarations()).unwrap();
    acl.add_expression("c", "resource.members.exists(x, resource.s.startsWith(x))").unwrap();
    let filter = acl.allow_if(All, All, All, "c").unwrap().filter(All, "issues", "read").unwrap();
    for (text, is_written) in [("i.s", true), ("s", false), ("x.s", false), ("s || i.s", false)] {
        let columns = Columns::new()
            .attribute("s", Column::text(text))
            .attribute("members", Column::text("x.login").in_rows("members x", "x.issue = i.id"));
        let written = columns.to_sql(&filter, Dialect::Sqlite);
        assert_eq!(matches!(written, Err(SqlError::Unqualified { .. })), !is_written, "{text}");
        assert_eq!(written.is_ok(), is_written, "{text}");
    }
}
