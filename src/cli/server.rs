//! The HTTP side of `decide --web` and `explore`: it shows one screen at a time, on loopback, and
//! passes on the first reply to each.

use std::hash::{BuildHasher, RandomState};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use axum::Router;
use axum::extract::{Path, RawQuery, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use tokio::sync::watch;

use super::output::print_note;
use crate::error::{Error, Reason, Result};
use crate::view::pages::SCRIPTS;
use crate::view::pages::explorer::{Explorer, File};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; connect-src 'self'; \
    img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";
/// The reply that ends the program, and so gets no further page from it.
pub const FINISH: &str = "finish";

#[derive(Default)]
pub struct Screen {
    /// A reply must name it, so that a second click or a stale tab answers nothing.
    pub token: String,
    pub html: String,
    pub replies: Vec<String>,
    pub files: Vec<File>,
    pub explorer: Option<Explorer>,
    /// The page to show after [`FINISH`].
    pub farewell: String,
}

impl Screen {
    /// It gets a token that no earlier screen or process had.
    pub fn new(
        replies: impl IntoIterator<Item = impl Into<String>>,
        page: impl FnOnce(&str) -> String,
    ) -> Self {
        let token = format!("{:016x}", RandomState::new().hash_one(()));
        let replies = replies.into_iter().map(Into::into).collect();
        Self { html: page(&token), token, replies, ..Self::default() }
    }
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
    /// Prints its address. Without a port it takes any free one.
    pub fn start(port: Option<u16>) -> Result<Self> {
        let port = port.unwrap_or(0);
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
        let routes = Router::new()
            .route("/", get(page))
            .route("/{script}", get(script))
            .route("/explore", get(explore))
            .route("/explore/{part}", get(explored))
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
        print_note(&format!(
            "Open http://127.0.0.1:{port}/ in your browser. Ctrl-C ends the program."
        ));
        Ok(Self { desk, replies, closing, thread })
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

/// Another host name is a rebinding attack. Another origin may only link to a page.
fn is_allowed(method: &Method, headers: &HeaderMap, port: u16) -> bool {
    let value =
        |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or("?").to_lowercase());
    // Browsers leave out the port when it is HTTP's own.
    let name_of = |address: &str| {
        let name = address.strip_suffix(&format!(":{port}")).or((port == 80).then_some(address))?;
        ["127.0.0.1", "localhost"].into_iter().find(|own| *own == name)
    };
    let Some(host) = value("host").and_then(|host| name_of(&host)) else { return false };
    let is_link = matches!(*method, Method::GET | Method::HEAD)
        && value("sec-fetch-mode").is_none_or(|mode| mode == "navigate");
    value("origin")
        .is_none_or(|origin| origin.strip_prefix("http://").and_then(name_of) == Some(host))
        && (is_link
            || value("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none"))
}

async fn guard(State(desk): State<Arc<Desk>>, request: Request, next: Next) -> Response {
    if !is_allowed(request.method(), request.headers(), desk.port) {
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

async fn script(Path(name): Path<String>) -> Response {
    served(
        SCRIPTS
            .iter()
            .find(|own| own.0 == name)
            .map(|own| (own.0, "text/javascript", own.1.into())),
    )
}

fn served(file: Option<File>) -> Response {
    match file {
        Some((_, kind, content)) => ([(header::CONTENT_TYPE, kind)], content).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

async fn download(State(desk): State<Arc<Desk>>, Path(name): Path<String>) -> Response {
    served(current(&desk).await.files.iter().find(|file| file.0 == name).cloned())
}

async fn explore(State(desk): State<Arc<Desk>>) -> Response {
    let screen = current(&desk).await;
    match &screen.explorer {
        Some(explorer) => Html(explorer.page(&screen.token)).into_response(),
        None => Redirect::to("/").into_response(),
    }
}

/// A plan's part of the page, or one of its files. A plan that is refused gets the reason as text.
async fn explored(
    State(desk): State<Arc<Desk>>,
    Path(part): Path<String>,
    RawQuery(query): RawQuery,
) -> Response {
    let screen = current(&desk).await;
    let query = query.unwrap_or_default();
    let found = match &screen.explorer {
        Some(explorer) if part == "chosen" => {
            explorer.chosen(&query).map(|own| Html(own).into_response())
        }
        Some(explorer) => explorer.file(&part, &query).map(served),
        None => Ok("The decision has gone on; reload this page.".into_response()),
    };
    found.unwrap_or_else(|refusal| refusal.to_string().into_response())
}

async fn reply(
    State(desk): State<Arc<Desk>>,
    Path((token, word)): Path<(String, String)>,
) -> Response {
    let mut answered = None;
    desk.screen.send_if_modified(|screen| {
        answered = screen.take_if(|screen| screen.token == token && screen.replies.contains(&word));
        answered.is_some()
    });
    let farewell =
        answered.as_ref().filter(|_| word == FINISH).map(|screen| Html(screen.farewell.clone()));
    if answered.is_some() {
        let _ = desk.replies.send(word);
    }
    farewell.map_or_else(|| Redirect::to("/").into_response(), IntoResponse::into_response)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_sites_may_link_to_a_page_and_do_no_more() {
        let link = "host=localhost:8000 sec-fetch-site=cross-site sec-fetch-mode=navigate";
        let cases = [
            (Method::GET, link, 8000, true),
            (Method::POST, link, 8000, false),
            (Method::GET, &link.replace("navigate", "no-cors"), 8000, false),
            (Method::GET, "host=other.example:8000", 8000, false),
            (Method::GET, "host=localhost", 8000, false),
            (Method::POST, "host=localhost:8000 origin=http://localhost:8001", 8000, false),
            (Method::POST, "host=localhost:8000 origin=null", 8000, false),
            (Method::POST, "host=127.0.0.1 origin=http://127.0.0.1", 80, true),
            (Method::POST, "host=127.0.0.1:80 origin=http://127.0.0.1", 80, true),
            (Method::POST, "host=127.0.0.1 origin=http://127.0.0.1:81", 80, false),
        ];
        for (method, headers, port, expected) in cases {
            let pairs = headers.split(' ').filter_map(|pair| pair.split_once('='));
            let map = pairs.map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
            assert_eq!(is_allowed(&method, &map.collect(), port), expected, "{method} {headers}");
        }
    }
}
