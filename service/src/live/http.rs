//! `/metrics`, `/healthz` and `/readyz`, beside the status page.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::net::TcpListener;

use super::status::Snapshot;
use super::{Context, Role, gauges};

/// A process that has not looked after its tasks for this long is stuck.
const HEARTBEAT_LIMIT: Duration = Duration::from_secs(60);
const EXPOSITION: &str = "text/plain; version=0.0.4; charset=utf-8";

pub async fn serve(listener: TcpListener, context: Arc<Context>, counters: PrometheusHandle) {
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
        .with_state(context.clone())
        .merge(crate::status::routes(context));
    // It never ends: errors of single connections are survived.
    let _ = axum::serve(listener, router).await;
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

/// Whether something that happens every epoch happened lately.
pub fn is_fresh(context: &Context, at: Instant) -> bool {
    at.elapsed().as_secs_f64() < (3.0 * context.plan.config.network.interval_s).max(10.0)
}

/// Why the process is not doing its job. A broadcaster is judged by its corrections alone.
pub fn not_ready(context: &Context, snapshot: &Snapshot) -> Vec<String> {
    let (plan, mut objections) = (&context.plan, Vec::new());
    let mut require =
        |holds: bool, objection: &str| objections.extend((!holds).then(|| objection.into()));
    if plan.has(Role::Broadcast) {
        let corrects = snapshot.corrected_at.is_some_and(|at| is_fresh(context, at));
        require(corrects, "no corrections are being published");
        if corrects {
            return objections;
        }
    }
    let connected = context.connections().iter().any(|(_, bus)| bus.is_connected());
    require(connected || !context.uses_nats(), "there is no connection to NATS");
    let mut epochs = snapshot.streams.values().filter_map(|stream| stream.last_epoch);
    let observes = epochs.any(|(_, at)| is_fresh(context, at));
    require(observes || !plan.has(Role::Ingest), "no station is sending observations");
    let mut solutions = snapshot.stations.values().filter_map(|station| station.solution.as_ref());
    let agrees = solutions.any(|(solution, at)| {
        is_fresh(context, *at)
            && 2 * u64::from(solution.agents_heard) > solution.agents_configured.into()
    });
    require(agrees || plan.roles == [Role::Ingest], "no agent hears most of the network");
    objections
}
