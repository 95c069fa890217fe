//! The HTTP side of `decide --web`: it shows one screen at a time, on loopback, and passes on
//! the first reply to each.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use axum::Router;
use axum::extract::{Path, Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use tokio::sync::watch;

use crate::error::{Error, Reason, Result};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; connect-src 'self'; \
    img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";
/// The reply that ends the program, and so gets no further page from it.
pub const FINISH: &str = "finish";

#[derive(Default)]
pub struct Screen {
    /// A reply must name it, so that a second click or a stale tab answers nothing.
    pub token: String,
    pub html: String,
    pub replies: &'static [&'static str],
    /// Downloads: name, media type and content.
    pub files: Vec<(&'static str, &'static str, String)>,
    /// The page to show after [`FINISH`].
    pub farewell: String,
}

struct Desk {
    port: u16,
    /// `None` while the next screen is being worked out.
    screen: watch::Sender<Option<Arc<Screen>>>,
    replies: mpsc::Sender<String>,
}

pub struct Server {
    desk: Arc<Desk>,
    replies: mpsc::Receiver<String>,
    closing: watch::Sender<bool>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    pub fn start(port: u16) -> Result<Self> {
        let failed = |cause| {
            Error::new(
                Reason::NoResource,
                format!("cannot listen on 127.0.0.1:{port}: {cause}; try another --port"),
            )
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        listener.set_nonblocking(true).map_err(failed)?;
        let (sender, replies) = mpsc::channel();
        let port = listener.local_addr().map_err(failed)?.port();
        let desk = Arc::new(Desk { port, screen: watch::Sender::new(None), replies: sender });
        let script = || async {
            ([(header::CONTENT_TYPE, "text/javascript")], include_str!("page/keys.js"))
        };
        let routes = Router::new()
            .route("/", get(page))
            .route("/keys.js", get(script))
            .route("/files/{name}", get(download))
            .route("/reply/{token}/{word}", post(reply))
            .layer(middleware::from_fn_with_state(desk.clone(), guard))
            .with_state(desk.clone());
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
        let listener = runtime
            .block_on(async { tokio::net::TcpListener::from_std(listener) })
            .map_err(failed)?;
        let (closing, mut closed) = watch::channel(false);
        let serving = axum::serve(listener, routes).with_graceful_shutdown(async move {
            let _ = closed.changed().await;
        });
        let thread =
            Some(std::thread::spawn(move || drop(runtime.block_on(serving.into_future()))));
        Ok(Self { desk, replies, closing, thread })
    }

    pub fn port(&self) -> u16 {
        self.desk.port
    }

    /// Shows the screen, and waits for one of its replies.
    pub fn show(&self, screen: Screen) -> String {
        self.desk.screen.send_replace(Some(Arc::new(screen)));
        self.replies.recv().expect("the desk keeps the sender")
    }

    /// Lets the last response out, but does not wait for a browser's idle connections.
    pub fn close(&mut self) {
        self.closing.send_replace(true);
        let Some(thread) = self.thread.take() else { return };
        for _ in (0..100).take_while(|_| !thread.is_finished()) {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }
}

/// Another host name is a rebinding attack; another origin is some other page's doing.
fn is_own(headers: &HeaderMap, port: u16) -> bool {
    let value =
        |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or("?").to_lowercase());
    let is_loopback = |host: &String| {
        ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{port}"))
    };
    value("host").filter(is_loopback).is_some_and(|host| {
        value("origin").is_none_or(|origin| origin == format!("http://{host}"))
            && value("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none")
    })
}

async fn guard(State(desk): State<Arc<Desk>>, request: Request, next: Next) -> Response {
    if !is_own(request.headers(), desk.port) {
        return (
            StatusCode::FORBIDDEN,
            "refused: this request comes from another host or origin\n",
        )
            .into_response();
    }
    let mut response = next.run(request).await;
    let protections = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    response
        .headers_mut()
        .extend(protections.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

async fn current(desk: &Desk) -> Arc<Screen> {
    let mut screens = desk.screen.subscribe();
    screens
        .wait_for(Option::is_some)
        .await
        .ok()
        .and_then(|screen| screen.clone())
        .unwrap_or_default()
}

async fn page(State(desk): State<Arc<Desk>>) -> Html<String> {
    Html(current(&desk).await.html.clone())
}

async fn download(State(desk): State<Arc<Desk>>, Path(name): Path<String>) -> Response {
    match current(&desk).await.files.iter().find(|file| file.0 == name) {
        Some((_, kind, content)) => {
            ([(header::CONTENT_TYPE, *kind)], content.clone()).into_response()
        }
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

async fn reply(
    State(desk): State<Arc<Desk>>,
    Path((token, word)): Path<(String, String)>,
) -> Response {
    let mut answered = None;
    desk.screen.send_if_modified(|screen| {
        answered = screen
            .take_if(|screen| screen.token == token && screen.replies.contains(&word.as_str()));
        answered.is_some()
    });
    let farewell =
        answered.as_ref().filter(|_| word == FINISH).map(|screen| Html(screen.farewell.clone()));
    if answered.is_some() {
        let _ = desk.replies.send(word);
    }
    farewell.map_or_else(|| Redirect::to("/").into_response(), IntoResponse::into_response)
}
