//! Writes that are checked in a transaction of synchronous diesel, within actix-web's `web::block`.

use std::sync::Mutex;

use acl_actix::{Access, Acl, AclMiddleware, Load, Loaded, Resource, Roles, Routes, SendRefusal};
use acl_actix::{on_change, on_create};
use actix_web::web::{self, Data, Json};
use actix_web::{App, HttpMessage, error, test};
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use serde_json::{Value, json};

diesel::table! {
    projects (id) {
        id -> BigInt,
        org -> Text,
    }
}

diesel::table! {
    tasks (id) {
        id -> BigInt,
        project -> BigInt,
        org -> Text,
        title -> Text,
        done -> Bool,
    }
}

const SCHEMA: &str = "
CREATE TABLE projects (id INTEGER PRIMARY KEY, org TEXT NOT NULL);
CREATE TABLE tasks (id INTEGER PRIMARY KEY, project INTEGER NOT NULL, org TEXT NOT NULL, title TEXT NOT NULL, done BOOLEAN NOT NULL);
INSERT INTO projects VALUES (1, 'acme'), (2, 'acme'), (3, 'globex'), (4, 'initech');
";

#[derive(Queryable, Resource)]
#[acl(resource = "projects")]
struct Project {
    id: i64,
    org: String,
}

#[derive(Debug, PartialEq, Queryable, Insertable, AsChangeset, Resource)]
#[acl(resource = "tasks")]
struct Task {
    id: i64,
    #[acl(moves = "update")]
    project: i64,
    org: String,
    #[acl(free)]
    title: String,
    #[acl(write = "finish", initial = false)]
    done: bool,
}

struct Database {
    connection: Mutex<SqliteConnection>,
    /// What another request writes just after the guard has loaded a task.
    meanwhile: Mutex<Option<&'static str>>,
}

impl Load for Task {
    type Key = i64;
    type State = Database;
    type Error = diesel::result::Error;

    async fn load(id: i64, database: &Database) -> QueryResult<Option<Self>> {
        let connection = &mut *database.connection.lock().unwrap();
        let task = tasks::table.find(id).first(connection).optional();
        if let Some(sql) = database.meanwhile.lock().unwrap().take() {
            connection.batch_execute(sql)?;
        }
        task
    }
}

enum Failure {
    Refused(SendRefusal),
    Database(diesel::result::Error),
}

impl From<SendRefusal> for Failure {
    fn from(refusal: SendRefusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<diesel::result::Error> for Failure {
    fn from(error: diesel::result::Error) -> Self {
        Self::Database(error)
    }
}

async fn in_transaction(
    database: Data<Database>,
    write: impl FnOnce(&mut SqliteConnection) -> Result<(), Failure> + Send + 'static,
) -> actix_web::Result<&'static str> {
    match web::block(move || database.connection.lock().unwrap().immediate_transaction(write))
        .await?
    {
        Ok(()) => Ok("stored"),
        Err(Failure::Refused(refusal)) => Err(refusal.into()),
        Err(Failure::Database(cause)) => Err(error::ErrorInternalServerError(cause)),
    }
}

fn edited(task: &Task, sent: &Value) -> Task {
    Task {
        id: task.id,
        project: sent["project"].as_i64().unwrap_or(task.project),
        org: task.org.clone(),
        title: sent["title"].as_str().unwrap_or(&task.title).into(),
        done: sent["done"].as_bool().unwrap_or(task.done),
    }
}

fn project(id: i64, connection: &mut SqliteConnection) -> QueryResult<Option<Project>> {
    projects::table.find(id).first(connection).optional()
}

async fn create(
    access: Access,
    database: Data<Database>,
    sent: Json<Value>,
) -> actix_web::Result<&'static str> {
    let access = access.to_send();
    in_transaction(database, move |connection| {
        let blank = Task { id: 1, project: 1, org: "acme".into(), title: "".into(), done: false };
        let new = edited(&blank, &sent);
        let project = access.require_found(project(new.project, connection)?, "read")?;
        diesel::insert_into(tasks::table).values(&new).execute(connection)?;
        Ok(access.within(&project).require_create(&new, "create")?)
    })
    .await
}

async fn edit(
    access: Access,
    database: Data<Database>,
    Loaded(task): Loaded<Task>,
    sent: Json<Value>,
) -> actix_web::Result<&'static str> {
    let (access, row) = (access.to_send(), tasks::table.find(task.id));
    in_transaction(database, move |connection| {
        let old = access.require_found(row.first::<Task>(connection).optional()?, "update")?;
        let new = edited(&old, &sent);
        let project = access.require_found(project(new.project, connection)?, "read")?;
        diesel::update(row).set(&new).execute(connection)?;
        Ok(access.within(&project).require_change(&old, &new, "update")?)
    })
    .await
}

#[actix_web::test]
async fn a_refusal_rolls_back_a_pass_counts_for_the_route_and_a_concurrent_change_stays() {
    let mut acl = Acl::new();
    acl.declare_scope("org").unwrap().add_role("member").unwrap();
    acl.add_resource("projects").unwrap().allow("member", "projects", "read").unwrap();
    acl.add_resource("tasks")
        .unwrap()
        .allow("member", "tasks", ["read", "create", "update"])
        .unwrap();
    let mut connection = SqliteConnection::establish(":memory:").unwrap();
    connection.batch_execute(SCHEMA).unwrap();
    let database = Data::new(Database { connection: connection.into(), meanwhile: None.into() });
    let routes = Routes::new().post("/tasks", create, on_create::<Task>());
    let routes =
        routes.patch("/tasks/{id}", edit, on_change::<Task>()).guard(AclMiddleware::new(acl));
    let app = test::init_service(App::new().app_data(database.clone()).configure(routes)).await;

    let send = async |request: test::TestRequest, body: Value| {
        let member = |caller: Roles, org| caller.with_roles_in("org", org, ["member"]);
        let request = request.set_json(body).to_request();
        request
            .extensions_mut()
            .insert(["acme", "globex"].into_iter().fold(Roles::default(), member));
        let status = test::call_service(&app, request).await.status().as_u16();
        let stored = tasks::table.first::<Task>(&mut *database.connection.lock().unwrap()).ok();
        (status, json!(stored.map(|task| (task.project, task.title, task.done))))
    };
    let post = || test::TestRequest::post().uri("/tasks");
    assert_eq!(send(post(), json!({"done": true})).await, (403, Value::Null));
    assert_eq!(send(post(), json!({"project": 3})).await, (403, Value::Null));
    assert_eq!(send(post(), json!({"project": 4})).await, (404, Value::Null));
    assert_eq!(send(post(), json!({"title": "a"})).await, (200, json!([1, "a", false])));

    let patch = || test::TestRequest::patch().uri("/tasks/1");
    assert_eq!(send(patch(), json!({"done": true})).await, (403, json!([1, "a", false])));
    assert_eq!(send(patch(), json!({"project": 3})).await, (403, json!([1, "a", false])));
    assert_eq!(send(patch(), json!({"project": 2})).await, (200, json!([2, "a", false])));
    *database.meanwhile.lock().unwrap() = Some("UPDATE tasks SET done = TRUE");
    assert_eq!(send(patch(), json!({"title": "b"})).await, (200, json!([2, "b", true])));
}
