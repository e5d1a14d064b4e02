//! axum over a real HTTP/2 connection on loopback.

use acl_axum::{Acl, AclLayer, Roles};
use axum::body::{Body, to_bytes};
use axum::extract::{Request, WebSocketUpgrade};
use axum::middleware::map_request;
use axum::response::Response;
use axum::routing::any;
use axum::{Router, ServiceExt};
use hyper::ext::Protocol;
use hyper_util::rt::{TokioExecutor, TokioIo};
use tokio::net::{TcpListener, TcpStream};
use tower::Layer;

fn chat() -> Acl {
    let policy = r#"
        version = 1
        roles = { reader = {}, member = {}, moderator = {} }
        resources = { chat = {}, mods = {} }
        allow = [
            { roles = "reader", resources = "chat", privileges = "read" },
            { roles = "member", resources = "chat", privileges = "*" },
            { roles = "moderator", resources = "*", privileges = "*" },
        ]
        [http.routes]
        "GET /chat/mods" = "mods"
        "CONNECT /chat/staff" = "mods"
    "#;
    Acl::load_str(policy, acl_axum::Format::Toml).unwrap()
}

async fn socket(upgrade: WebSocketUpgrade) -> Response {
    upgrade.on_upgrade(async |_| ())
}

/// The status and the body, from a server with the layer around its router.
async fn send(router: Router, layer: Option<AclLayer>, line: &str, role: &str) -> (u16, String) {
    let authenticate = async |mut request: Request| {
        let roles = Roles::new(request.headers()["role"].to_str());
        request.extensions_mut().insert(roles);
        request
    };
    let service = map_request(authenticate).layer(tower::util::option_layer(layer).layer(router));
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, service.into_make_service()).into_future());

    let stream = TokioIo::new(TcpStream::connect(address).await.unwrap());
    let (mut client, connection) =
        hyper::client::conn::http2::handshake(TokioExecutor::new(), stream).await.unwrap();
    tokio::spawn(connection);
    let (method, path) = line.split_once(' ').unwrap();
    let request = Request::builder().uri(format!("http://{address}{path}")).header("role", role);
    let request = match method {
        "websocket" | "connect-udp" => {
            let request = request.method("CONNECT").extension(Protocol::from(method));
            request.header("sec-websocket-version", "13")
        }
        _ => request.method(method),
    };
    let response = client.send_request(request.body(Body::empty()).unwrap()).await.unwrap();
    let status = response.status().as_u16();
    let body = to_bytes(Body::new(response.into_body()), usize::MAX).await.unwrap();
    (status, String::from_utf8_lossy(&body).into())
}

async fn in_the_chat(line: &str, role: &str) -> (u16, String) {
    send(Router::new().route("/chat/{room}", any(socket)), Some(AclLayer::new(chat())), line, role)
        .await
}

#[tokio::test]
async fn a_websocket_is_judged_as_the_get_that_it_stands_for() {
    for (line, role, status) in [
        ("websocket /chat/lobby", "reader", 200),
        ("websocket /chat/lobby", "stranger", 403),
        ("websocket /chat/mods", "member", 403),
        ("websocket /chat/mods", "moderator", 200),
        ("websocket /chat/staff", "member", 403),
        ("websocket /chat/staff", "moderator", 200),
        ("connect-udp /chat/lobby", "reader", 403),
    ] {
        assert_eq!(in_the_chat(line, role).await.0, status, "{line} by {role}");
    }
}

#[tokio::test]
async fn a_refused_head_has_no_body() {
    assert_eq!(in_the_chat("HEAD /chat/mods", "reader").await, (403, String::new()));
}

#[tokio::test]
async fn a_guarded_websocket_needs_what_a_get_does() {
    for (role, status) in [("reader", 200), ("stranger", 403)] {
        let routes = acl_axum::Routes::new().any("/socket", socket, acl_axum::on("chat"));
        let router = routes.guard(AclLayer::new(chat()));
        assert_eq!(send(router, None, "websocket /socket", role).await.0, status);
    }
}
