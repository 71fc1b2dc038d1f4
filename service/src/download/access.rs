//! How an archive is reached: its login, its certificates and the proxy on the way.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use gratdiff_ntrip::StreamUrl;
use ureq::config::RedirectAuthHeaders;
use ureq::tls::TlsConfig;
use ureq::{Agent, Proxy, ProxyProtocol};

use super::{MAX_ATTEMPT, Patience};

/// What a request needs besides its address. It is not `Debug`, as it holds secrets.
pub struct Access {
    /// The value of the `Authorization` header.
    pub authorization: Option<String>,
    pub tls: TlsConfig,
    pub proxy: Option<Proxy>,
}

impl Default for Access {
    /// No login, Mozilla's roots, and the proxy that the environment names.
    fn default() -> Self {
        Self { authorization: None, tls: crate::tls::for_https(), proxy: Proxy::try_from_env() }
    }
}

impl Access {
    /// Without a user the password is a bearer token, as NASA's Earthdata gives out.
    pub fn log_in(&mut self, user: &str, password: &str) {
        self.authorization = Some(match user {
            "" => format!("Bearer {password}"),
            _ => format!("Basic {}", STANDARD.encode(format!("{user}:{password}"))),
        });
    }

    /// Takes the way to `url` that the streams would take.
    pub fn go_through(&mut self, way: &gratdiff_ntrip::Proxy, url: &str) -> anyhow::Result<()> {
        let server: StreamUrl = url.split('/').take(3).collect::<Vec<_>>().join("/").parse()?;
        let proxy = way.leading_to(&server).map(|proxy| {
            let host =
                if proxy.host.contains(':') { format!("[{}]", proxy.host) } else { proxy.host };
            let builder = Proxy::builder(ProxyProtocol::Http).host(&host).port(proxy.port);
            match &proxy.login {
                Some(login) => builder.username(login.user()).password(login.expose_password()),
                None => builder,
            }
        });
        self.proxy = proxy.map(|proxy| proxy.resolve_target(false).build()).transpose()?;
        Ok(())
    }

    pub(super) fn agent(&self, patience: &Patience) -> Agent {
        let config = Agent::config_builder()
            .tls_config(self.tls.clone())
            .proxy(self.proxy.clone())
            .redirect_auth_headers(RedirectAuthHeaders::SameHost)
            .user_agent(concat!("gratdiff/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_resolve(Some(patience.timeout))
            .timeout_connect(Some(patience.timeout))
            .timeout_per_read(Some(patience.timeout))
            .timeout_global(Some(MAX_ATTEMPT));
        config.build().into()
    }
}
