//! The condition among the other parts of a SeaORM query.

use acl_sql::{Dialect, ToCondition};
use sea_orm::entity::prelude::*;
use sea_orm::{ConnectOptions, QueryOrder};

use crate::notes::{TABLE, readable_by, temporary_table};
use crate::servers::{preparation, url};

crate::on_every_database!(
    it_stays_whole_among_the_values_of_a_page_and_of_a_delete,
    a_condition_for_another_database_is_refused
);

#[derive(Debug, Clone, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "notes")]
pub struct Model {
    #[sea_orm(primary_key)]
    id: i64,
    title: String,
}

#[derive(Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

/// A pool of one connection, since the tests' tables belong to their session.
pub async fn connect(dialect: Dialect) -> DatabaseConnection {
    let mut options = ConnectOptions::new(url(dialect));
    options.max_connections(1).test_before_acquire(false).sqlx_logging(false);
    sea_orm::Database::connect(options).await.unwrap()
}

async fn with_notes(dialect: Dialect) -> DatabaseConnection {
    let database = connect(dialect).await;
    let table = if dialect == Dialect::Postgres { temporary_table() } else { TABLE.into() };
    for statements in preparation(dialect).into_iter().chain([table]) {
        database.execute_unprepared(&statements).await.unwrap();
    }
    database
}

async fn a_condition_for_another_database_is_refused(dialect: Dialect) {
    let database = &with_notes(dialect).await;
    for written in [Dialect::Postgres, Dialect::Sqlite, Dialect::MySql] {
        let query = Entity::find().filter(readable_by(7).condition(written).unwrap());
        let found = query.filter(Column::Id.lt(8)).all(database).await;
        assert_eq!(found.is_ok(), written == dialect, "{written:?}: {found:?}");
    }
}

async fn it_stays_whole_among_the_values_of_a_page_and_of_a_delete(dialect: Dialect) {
    let database = &with_notes(dialect).await;
    let (allowed, menu) = (readable_by(7).condition(dialect).unwrap(), Column::Title.eq("menu"));
    let menus = Entity::find().filter(menu.clone()).filter(allowed.clone());
    let pages = menus.order_by_asc(Column::Id).paginate(database, 1);
    assert_eq!(pages.num_items().await.unwrap(), 2);
    assert_eq!(pages.fetch_page(1).await.unwrap(), [Model { id: 6, title: "menu".into() }]);

    Entity::delete_many().filter(allowed).filter(menu).exec(database).await.unwrap();
    let left = Entity::find().order_by_asc(Column::Id).all(database).await.unwrap();
    assert_eq!(Vec::from_iter(left.iter().map(|note| note.id)), [1, 2, 3, 5]);
}
