//! `/metrics`, `/healthz`, `/readyz` and `/grid.def`, beside the status page.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::net::TcpListener;

use super::context::Context;
use super::gauges;
use super::readiness::not_ready;

/// A process that has not looked after its tasks for this long is stuck.
const HEARTBEAT_LIMIT: Duration = Duration::from_secs(60);
const EXPOSITION: &str = "text/plain; version=0.0.4; charset=utf-8";

pub async fn serve(
    listener: TcpListener,
    context: Arc<Context>,
    counters: PrometheusHandle,
    pages: Router,
) {
    let metrics = async move |State(context): State<Arc<Context>>| {
        // A large network has many series, and the workers have deadlines to keep.
        let render = move || counters.render() + &gauges::render(&context);
        let text = tokio::task::spawn_blocking(render).await.unwrap_or_default();
        ([(header::CONTENT_TYPE, EXPOSITION)], text)
    };
    let router = Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get(health))
        .route("/readyz", get(readiness))
        .route("/grid.def", get(grid))
        .with_state(context)
        .merge(pages);
    // It never ends: errors of single connections are survived.
    let _ = axum::serve(listener, router).await;
}

async fn grid(State(context): State<Arc<Context>>) -> impl IntoResponse {
    let is_served =
        context.plan.has(super::Role::Broadcast) && context.plan.config.has_compact_ssr();
    match context.compact_grid() {
        Some(grid) => (StatusCode::OK, grid.to_string()),
        None if is_served => {
            verdict(&["there is no grid yet: that takes two working stations within 300 km".into()])
        }
        None => (StatusCode::NOT_FOUND, "this process does not serve Compact SSR\n".into()),
    }
}

fn verdict(objections: &[String]) -> (StatusCode, String) {
    match objections {
        [] => (StatusCode::OK, "ok\n".into()),
        _ => (StatusCode::SERVICE_UNAVAILABLE, objections.join("\n") + "\n"),
    }
}

async fn health(State(context): State<Arc<Context>>) -> impl IntoResponse {
    let heartbeat = context.status.snapshot().heartbeat;
    let silence = heartbeat.map_or(context.clock.elapsed(), |at| at.elapsed());
    verdict(Option::as_slice(&(silence > HEARTBEAT_LIMIT).then(|| "the process is stuck".into())))
}

async fn readiness(State(context): State<Arc<Context>>) -> impl IntoResponse {
    verdict(&not_ready(&context, &context.status.snapshot()))
}
