//! Columns that spell a value otherwise than its field does, and tables with awkward names.

use acl_core::{All, Attribute, ObjectType, Resource};
use acl_sql::{Column, Columns, Dialect};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::conditions::{Table, callers, policies};
use crate::database::Database;
use crate::rows::UUIDS;

crate::on_every_database!(
    a_uuid_in_another_form_escapes_no_ban,
    so_it_is_in_a_column_of_text,
    an_enum_is_looked_for_as_it_is_stored,
    a_padded_text_is_compared_as_the_driver_returns_it,
    a_table_may_be_named_by_a_keyword
);

/// `columns` follow `id` and `flag`, and each row comes with the SQL of its values for them.
async fn table<T: ObjectType>(
    dialect: Dialect,
    columns: &str,
    mut attributes: Value,
    row: impl Fn(i64, bool) -> (T, String),
) -> Table<T> {
    let (mut issues, mut values) = (Vec::new(), Vec::new());
    for id in 0..60 {
        let (issue, own) = row(id, id % 7 == 0);
        issues.push(issue);
        values.push(format!("({id}, {}, {own})", id % 7 == 0));
    }
    let temporary = if dialect == Dialect::Postgres { "TEMPORARY" } else { "" };
    let mut database = Database::empty(dialect).await;
    let create = format!("CREATE {temporary} TABLE issues (id BIGINT, flag BOOLEAN, {columns})");
    database.run(&format!("{create}; INSERT INTO issues VALUES {}", values.join(", "))).await;
    attributes["flag"] = "bool".into();
    Table { database, dialect, issues, attributes }
}

async fn a_uuid_in_another_form_escapes_no_ban(dialect: Dialect) {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Issue {
        id: i64,
        flag: bool,
        #[acl(owner)]
        own: Uuid,
        #[acl(array)]
        list: Vec<Uuid>,
    }
    let columns = match dialect {
        Dialect::Postgres => "own uuid, list uuid[]",
        _ => "own VARBINARY(40), list TEXT",
    };
    let attributes = json!({ "own": "string", "list": "string list" });
    let mut table = table(dialect, columns, attributes, |id, flag| {
        let uuid: Uuid = UUIDS[id as usize % 2].parse().unwrap();
        let forms = [uuid.to_string(), uuid.to_string().to_uppercase(), uuid.simple().to_string()];
        let text = &forms[id as usize % 3];
        let own = match (dialect, id % 3) {
            (Dialect::Postgres, _) | (_, 2) => format!("'{text}'"),
            (_, 1) => format!("'{uuid}'"),
            _ => format!("x'{}'", uuid.simple()),
        };
        let list = match dialect {
            Dialect::Postgres => format!("'{{{text}}}'"),
            _ => format!("'[\"{text}\"]'"),
        };
        (Issue { id, flag, own: uuid, list: vec![uuid] }, format!("{own}, {list}"))
    })
    .await;
    let conditions = ["owner", "resource.own == caller.id", "caller.id in resource.list"];
    let by_hand = Columns::new()
        .attribute("flag", Column::boolean("flag"))
        .attribute("own", Column::uuid("own"))
        .attribute("list", Column::uuid("list").array())
        .owner(Column::uuid("own"));
    let mappings = [Columns::of::<Issue>(), by_hand];
    table.compare(&conditions, &callers(&UUIDS), &mappings, |it| it.id % 3 > 0).await;
}

async fn so_it_is_in_a_column_of_text(dialect: Dialect) {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Issue {
        id: i64,
        flag: bool,
        #[acl(owner, sql_type = "text")]
        own: Uuid,
    }
    let mut table = table(dialect, "own VARCHAR(40)", json!({ "own": "string" }), |id, flag| {
        let own: Uuid = UUIDS[id as usize % 2].parse().unwrap();
        let (text, simple) = (own.to_string(), own.simple().to_string());
        let forms =
            [&text, &text.to_uppercase(), &simple, &format!("{text}\n"), &format!(" {text}")];
        (Issue { id, flag, own }, format!("'{}'", forms[id as usize % 5]))
    })
    .await;
    let conditions = ["owner", "resource.own == caller.id", "resource.own.startsWith('ffff')"];
    table
        .compare(&conditions, &callers(&UUIDS), &[Columns::of::<Issue>()], |it| it.id % 5 > 0)
        .await;
}

async fn an_enum_is_looked_for_as_it_is_stored(dialect: Dialect) {
    #[derive(Clone, Copy, Attribute)]
    #[acl(stored_all = "PascalCase")]
    enum Status {
        InReview,
        #[acl(stored = "live")]
        Published,
        #[acl(stored = "published")]
        Archived,
    }
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Issue {
        id: i64,
        flag: bool,
        status: Status,
        name: &'static str,
        #[acl(array)]
        history: Vec<Status>,
    }
    const STORED: [(Status, &str); 4] = [
        (Status::InReview, "InReview"),
        (Status::Published, "live"),
        (Status::Archived, "published"),
        (Status::InReview, "in_review"),
    ];
    let (columns, [open, close]) = match dialect {
        Dialect::Postgres => ("status text, name text, history text[]", ['{', '}']),
        _ => ("status TEXT, name TEXT, history TEXT", ['[', ']']),
    };
    let attributes = json!({ "status": "string", "name": "string", "history": "string list" });
    let mut table = table(dialect, columns, attributes, |id, flag| {
        let [(status, stored), (past, stored_past)] =
            [id, id / 4].map(|it| STORED[it as usize % 4]);
        let name = ["in_review", "published", "live"][id as usize % 3];
        let values = format!("'{stored}', '{name}', '{open}\"{stored_past}\"{close}'");
        (Issue { id, flag, status, name, history: vec![past] }, values)
    })
    .await;
    let conditions = [
        "resource.status == caller.id",
        "resource.status == resource.name",
        "resource.status.startsWith(resource.name)",
        "resource.status in resource.history",
        "caller.id in resource.history",
        "resource.history.all(x, x in ['in_review', 'live', 'archived'])",
    ];
    let callers = callers(&["in_review", "InReview", "published", "live"]);
    table.compare(&conditions, &callers, &[Columns::of::<Issue>()], |_| false).await;
}

async fn a_padded_text_is_compared_as_the_driver_returns_it(dialect: Dialect) {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Issue {
        id: i64,
        flag: bool,
        code: Option<String>,
        name: &'static str,
        #[acl(array)]
        codes: Vec<String>,
    }
    const CODES: [&str; 4] = ["ab", "abc", "é", ""];
    let (columns, width, brackets) = match dialect {
        Dialect::Postgres => ("code char(3), name text, codes char(3)[]", 3, ['{', '}']),
        _ => ("code CHAR(3), name TEXT, codes TEXT", 0, ['[', ']']),
    };
    let attributes = json!({ "code": "string", "name": "string", "codes": "string list" });
    let mut table = table(dialect, columns, attributes, |id, flag| {
        let (code, name) = (CODES[id as usize % 4], ["ab", "ab ", "abc"][id as usize % 3]);
        let (padded, [open, close]) = (format!("{code:width$}"), brackets);
        let own = if id % 5 > 0 { format!("'{code}'") } else { "NULL".into() };
        let values = format!("{own}, '{name}', '{open}\"{code}\"{close}'");
        let code = (id % 5 > 0).then(|| padded.clone());
        (Issue { id, flag, code, name, codes: vec![padded] }, values)
    })
    .await;
    let mappings = [Columns::of::<Issue>()];
    let query = ["SELECT code FROM issues WHERE ", " ORDER BY id"];
    let returned =
        table.database.texts(query, &acl_core::Filter::Everything, &mappings[0], 0).await;
    assert!(returned.iter().eq(table.issues.iter().map(|it| &it.code)));
    let conditions = [
        "resource.code == caller.id",
        "resource.code in [caller.id, 'abc']",
        "resource.code == resource.name",
        "resource.code.endsWith(caller.id)",
        "caller.id in resource.codes",
        "resource.name in resource.codes",
    ];
    let callers = callers(&["ab", "ab ", "ab  ", "é  ", " "]);
    table.compare(&conditions, &callers, &mappings, |_| false).await;
}

async fn a_table_may_be_named_by_a_keyword(dialect: Dialect) {
    macro_rules! named {
        ($($table:literal),*) => {[$({
            #[derive(Resource)]
            #[acl(resource = "issues", table = $table)]
            struct Issue {
                flag: bool,
            }
            ($table, Columns::of::<Issue>())
        }),*]};
    }
    let mut database = Database::empty(dialect).await;
    let acl = &policies("resource.flag", &json!({ "flag": "bool" }))[0];
    let filter = acl.filter(All, "issues", "read").unwrap();
    for (table, columns) in named!("user", "order", "Docs") {
        let alias = match (table, dialect) {
            ("Docs", _) => table.into(),
            (_, Dialect::Postgres) => format!("\"{table}\""),
            _ => format!("`{table}`"),
        };
        let rows = "(SELECT 'a' AS id, TRUE AS flag UNION SELECT 'b', FALSE)";
        let query = [&format!("SELECT id FROM {rows} {alias} WHERE "), ""];
        assert_eq!(database.texts(query, &filter, &columns, 0).await, [Some("a".into())]);
    }
}
