//! A live process's state for people: as a page, as JSON, and as `gratdiff status`.
//!
//! `gather` makes a [`Report`] of the network, and `condition` adds the process's state, troubles and
//! streams. That [`Overview`] is the JSON. `notices`, `wording` and `sheets` put it into the words,
//! figures and tables that `page` and `terminal` both show.

pub mod clients;
mod compact;
mod condition;
mod gather;
mod history;
mod notices;
pub mod overview;
mod page;
pub mod region;
pub mod report;
mod satellites;
mod sheets;
pub mod terminal;
#[cfg(test)]
mod tests;
mod units;
mod wording;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::live::Context;
use history::History;
pub use overview::Overview;
pub use report::Report;

/// Should text ever slip through as markup, it could neither run nor load anything.
const GUARDS: [(HeaderName, &str); 3] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; \
         img-src data:; base-uri 'none'; form-action 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

struct Site {
    context: Arc<Context>,
    history: History,
    /// Onlookers take turns, so that they cannot take more than one core from the agents.
    turn: Arc<tokio::sync::Mutex<()>>,
}

/// `/`, `/status.js` and `/status.json`. Call it within a tokio runtime.
pub fn routes(context: Arc<Context>) -> Router {
    let history = History::follow(context.clone());
    let script = async || reply("text/javascript; charset=utf-8", include_str!("status.js"));
    Router::new()
        .route("/", get(html))
        .route("/status.js", get(script))
        .route("/status.json", get(json))
        .with_state(Arc::new(Site { context, history, turn: Arc::default() }))
}

async fn html(State(site): State<Arc<Site>>) -> Response {
    let draw = |site: &Site, overview| page::render(&overview, &site.history.samples());
    render(site, "text/html; charset=utf-8", draw).await
}

async fn json(State(site): State<Arc<Site>>) -> Response {
    render(site, "application/json", |_, overview| overview.to_json()).await
}

async fn render(
    site: Arc<Site>,
    kind: &'static str,
    draw: fn(&Site, Overview) -> String,
) -> Response {
    let turn = site.turn.clone().lock_owned().await;
    let work = move || {
        let _turn = turn;
        draw(&site, condition::overview(&site.context))
    };
    match tokio::task::spawn_blocking(work).await {
        Ok(text) => reply(kind, text),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

fn reply(kind: &'static str, body: impl IntoResponse) -> Response {
    (GUARDS, [(header::CONTENT_TYPE, kind)], body).into_response()
}
