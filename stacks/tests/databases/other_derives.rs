//! What sqlx, SeaORM and diesel are told of a column or a variant, held to what each then does.

use acl_axum::{AclLayer, Routes, on_list};
use acl_core::{Acl, All, Attribute, ObjectType, Resource};
use acl_sql::{Bind, Columns, Dialect};
use diesel::{Queryable, Selectable};
use sea_orm::{ActiveEnum, DeriveActiveEnum, EnumIter, IdenStatic};
use serde_json::json;
use sqlx::{Connection, FromRow, Sqlite, SqliteConnection};

use crate::log::{assert_has, logged};

fn policy(condition: &str) -> Acl {
    let when = json!({ "any": ["c", "owner"] });
    let policy = json!({
        "version": 1,
        "scopes": ["org"],
        "resources": { "notes": {} },
        "attributes": { "resource": { "status": "string", "page_count": "int" } },
        "conditions": { "c": condition },
        "allow": [{ "roles": "*", "resources": "notes", "privileges": "read", "when": when }],
    });
    serde_json::from_value(policy).unwrap()
}

fn column<T: ObjectType>(attribute: &str) -> String {
    Columns::of::<T>().select(attribute, Dialect::Postgres).unwrap()
}

mod entity {
    use sea_orm::entity::prelude::*;

    #[derive(Debug, Clone, PartialEq, DeriveEntityModel, acl_core::Resource)]
    #[sea_orm(table_name = "notes", rename_all = "camelCase")]
    #[acl(resource = "notes", table = "notes")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(column_type = "BigInteger", column_name = "keeper", indexed)]
        pub author: i64,
        pub page_count: i64,
        #[sea_orm(column_name = "state")]
        #[acl(column = "lower(notes.state)")]
        pub status: String,
    }

    #[derive(Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn a_column_has_the_name_that_sea_orm_gives_it_unless_it_is_written() {
    use entity::{Column, Model};
    for (attribute, own) in [("author", Column::Author), ("page_count", Column::PageCount)] {
        assert_ne!(own.as_str(), attribute);
        assert_eq!(column::<Model>(attribute), format!(r#""notes"."{}""#, own.as_str()));
    }
    assert_eq!(column::<Model>("status"), "(lower(notes.state))");
}

mod plain_entity {
    use sea_orm::entity::prelude::*;

    #[derive(Debug, Clone, PartialEq, DeriveEntityModel, acl_core::Resource)]
    #[sea_orm(table_name = "notes")]
    #[acl(resource = "notes", table = "notes")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(enum_name = "KeptBy")]
        pub author: i64,
        pub type_: i64,
        pub line_1: i64,
    }

    #[derive(Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn so_has_one_that_sea_orm_names_after_its_variant_or_in_snake_case() {
    use plain_entity::{Column, Model};
    for (attribute, own) in
        [("author", Column::KeptBy), ("type_", Column::Type), ("line_1", Column::Line1)]
    {
        assert_eq!(column::<Model>(attribute), format!(r#""notes"."{}""#, own.as_str()));
    }
}

mod entity_without_table_name {
    use sea_orm::entity::prelude::*;

    #[derive(Debug, Clone, Copy, Default, DeriveEntity)]
    #[sea_orm(table_name = "notes")]
    pub struct Entity;

    #[derive(Debug, Clone, PartialEq, DeriveEntityModel, acl_core::Resource)]
    #[acl(resource = "notes", table = "notes")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(enum_name = "KeptBy")]
        pub author: i64,
        #[sea_orm(indexed)]
        pub type_: i64,
    }

    #[derive(Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn an_entity_needs_no_table_name_for_that() {
    use entity_without_table_name::{Column, Model};
    for (attribute, own) in [("author", Column::KeptBy), ("type_", Column::Type)] {
        assert_eq!(column::<Model>(attribute), format!(r#""notes"."{}""#, own.as_str()));
    }
}

#[test]
fn a_partial_model_has_the_columns_that_sea_orm_selects() {
    use sea_orm::{DbBackend, DerivePartialModel, EntityTrait, PartialModelTrait};
    use sea_orm::{QuerySelect, QueryTrait};
    #[derive(DerivePartialModel, Resource)]
    #[sea_orm(entity = "plain_entity::Entity")]
    #[acl(resource = "notes", table = "notes")]
    struct Note {
        #[sea_orm(from_col = "KeptBy")]
        author: i64,
        #[sea_orm(from_col = "line_1")]
        line: i64,
        type_: i64,
    }
    let ours = ["author", "line", "type_"].map(|it| format!("{} AS {it:?}", column::<Note>(it)));
    let theirs = Note::select_cols(plain_entity::Entity::find().select_only());
    let theirs = theirs.build(DbBackend::Postgres).to_string();
    assert_eq!(theirs, format!(r#"SELECT {} FROM "notes""#, ours.join(", ")));
}

#[test]
fn a_column_has_the_name_that_diesel_gives_it() {
    use diesel::{QueryDsl, SelectableHelper, debug_query, pg::Pg};
    diesel::table! {
        notes (keeper) {
            keeper -> BigInt,
            pages -> BigInt,
            #[sql_name = "type"]
            type_ -> Text,
        }
    }
    #[derive(Queryable, Selectable, Resource)]
    #[acl(resource = "notes", table = "notes")]
    struct Note {
        #[diesel(column_name = keeper)]
        author: i64,
        #[diesel(column_name = "pages")]
        page_count: i64,
        #[diesel(column_name = type_)]
        kind: String,
    }
    let ours = ["author", "page_count", "kind"].map(column::<Note>).join(", ");
    let theirs = debug_query::<Pg, _>(&notes::table.select(Note::as_select())).to_string();
    assert!(theirs.starts_with(&format!("SELECT {ours} FROM")), "{ours}\n{theirs}");
}

#[test]
fn start_up_warns_of_each_field_that_a_list_reads_and_sqlx_renames() {
    #[derive(FromRow, Resource)]
    #[sqlx(rename_all = "camelCase")]
    #[acl(resource = "notes", table = "n")]
    struct Note {
        #[sqlx(rename = "tenant")]
        org: i64,
        #[sqlx(rename = "keeper")]
        #[acl(owner)]
        author: i64,
        page_count: i64,
        #[sqlx(rename = "state")]
        #[acl(column = "n.status")]
        status: String,
        #[sqlx(rename = "heading")]
        title: String,
    }
    let routes: Routes = Routes::new().get("/notes", || async {}, on_list::<Note>());
    let acl = policy("resource.page_count > 0 && resource.status == 'open'");
    let (_, log) = logged(|| routes.guard(AclLayer::new(acl)));
    assert_eq!(log.matches("the query reads that field").count(), 3, "{log}");
    for fix in ["n.tenant", "n.keeper", "n.pageCount"] {
        assert_has(&log, &[&format!("give it `#[acl(column = {fix:?})]`")]);
    }
}

#[test]
fn so_it_does_of_one_that_is_read_from_an_alias_or_an_expression() {
    diesel::table! {
        notes (keeper) {
            keeper -> BigInt,
        }
    }
    #[derive(sea_orm::FromQueryResult, Resource)]
    #[acl(resource = "notes", table = "n")]
    struct Aliased {
        #[sea_orm(from_alias = "tenant")]
        org: i64,
        #[sea_orm(alias = "keeper")]
        #[acl(owner)]
        author_1: i64,
        page_count: i64,
    }
    #[derive(sea_orm::DerivePartialModel, Resource)]
    #[acl(resource = "notes", table = "n", absent = "org", absent = "owner")]
    struct Computed {
        #[sea_orm(from_expr = "sea_orm::sea_query::Expr::val(1)")]
        page_count: i64,
    }
    #[derive(Selectable, Resource)]
    #[diesel(table_name = notes)]
    #[acl(resource = "notes", table = "n", absent = "org", absent = "owner")]
    struct Selected {
        #[diesel(select_expression = notes::keeper)]
        page_count: i64,
    }
    let routes: Routes = Routes::new()
        .get("/aliased", || async {}, on_list::<Aliased>())
        .get("/computed", || async {}, on_list::<Computed>())
        .get("/selected", || async {}, on_list::<Selected>());
    let (_, log) = logged(|| routes.guard(AclLayer::new(policy("resource.page_count > 0"))));
    assert_eq!(log.matches("reads that field").count(), 4, "{log}");
    assert_eq!(log.matches("from an expression").count(), 2, "{log}");
    assert_has(&log, &[r#"from "tenant""#, r#"from "keeper""#]);
}

/// The first text that a list looks for, to find the rows with this value.
macro_rules! looked_for {
    ($status:ident :: $variant:ident) => {{
        #[derive(Resource)]
        #[acl(resource = "notes", table = "n", absent = "org")]
        struct Note {
            status: $status,
        }
        let label = $status::$variant.to_attribute().into_text().unwrap();
        let filter = policy(&format!("resource.status == '{label}'")).filter(All, "notes", "read");
        Columns::of::<Note>().to_sql(&filter.unwrap(), Dialect::Sqlite).unwrap().1.remove(0)
    }};
}

#[tokio::test]
async fn a_variant_is_looked_for_as_sqlx_stores_it() {
    async fn stored(value: impl for<'q> sqlx::Encode<'q, Sqlite> + sqlx::Type<Sqlite>) -> Bind {
        let mut connection = SqliteConnection::connect("sqlite::memory:").await.unwrap();
        let query = sqlx::query_scalar::<_, String>("SELECT ?").bind(value);
        Bind::Text(query.fetch_one(&mut connection).await.unwrap().into())
    }
    macro_rules! with {
        ($(#[$option:meta]),*) => {$({
            #[derive(sqlx::Type, Attribute)]
            #[$option]
            enum Status {
                InHTTP2Review,
            }
            assert_eq!(looked_for!(Status::InHTTP2Review), stored(Status::InHTTP2Review).await);
        })*};
    }
    with!(
        #[sqlx(type_name = "status")],
        #[sqlx(type_name = "status", rename_all = "lowercase")],
        #[sqlx(rename_all = "UPPERCASE")],
        #[sqlx(rename_all = "snake_case")],
        #[sqlx(rename_all = "SCREAMING_SNAKE_CASE")],
        #[sqlx(rename_all = "kebab-case")],
        #[sqlx(rename_all = "camelCase")],
        #[sqlx(rename_all = "PascalCase")]
    );

    #[derive(sqlx::Type, Attribute)]
    enum Renamed {
        InReview,
        #[sqlx(rename = "live")]
        Published,
    }
    assert_eq!(looked_for!(Renamed::InReview), stored(Renamed::InReview).await);
    assert_eq!(looked_for!(Renamed::Published), stored(Renamed::Published).await);

    #[derive(sqlx::Type, Attribute)]
    #[acl(stored_all = "PascalCase")]
    enum Stated {
        InReview,
    }
    assert_eq!(looked_for!(Stated::InReview), stored(Stated::InReview).await);
}

#[test]
fn a_variant_is_looked_for_as_sea_orm_stores_it() {
    #[derive(Debug, Clone, PartialEq, EnumIter, DeriveActiveEnum, Attribute)]
    #[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
    enum Status {
        InReview,
        #[sea_orm(string_value = "P")]
        Published,
        #[sea_orm(rename = "title_case")]
        PutAway,
    }
    let stored = |status: Status| Bind::Text(status.to_value().into());
    assert_eq!(looked_for!(Status::InReview), stored(Status::InReview));
    assert_eq!(looked_for!(Status::Published), stored(Status::Published));
    assert_eq!(looked_for!(Status::PutAway), stored(Status::PutAway));
}
