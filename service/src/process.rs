//! A whole live process: its tasks, and the pages that show them.

use std::future::Future;
use std::sync::Arc;

use crate::live::{Context, Supervisor};
use crate::status;

/// Runs what the plan of a [`Context`] names.
pub struct Service {
    context: Arc<Context>,
    supervisor: Supervisor,
}

impl Service {
    /// Takes over the process's signals and metrics. Call it once, within a tokio runtime.
    pub fn new(context: Arc<Context>) -> anyhow::Result<Self> {
        Ok(Self { supervisor: Supervisor::new(context.clone())?, context })
    }

    /// Runs until SIGINT or SIGTERM. `alongside` starts once the stations have, and is dropped then.
    pub async fn run(
        self,
        alongside: impl Future<Output = ()> + Send + 'static,
    ) -> anyhow::Result<()> {
        self.supervisor.run(status::routes(self.context), alongside).await
    }
}
