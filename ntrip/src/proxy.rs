//! Which HTTP proxy leads to a host, if any.

use std::net::IpAddr;

use crate::{Protocol, StreamUrl};

/// A proxy of the environment is the way to the internet, and seldom knows a way back to these.
const LOCAL: &str = "localhost,local,127.0.0.0/8,::1,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16,169.254.0.0/16,fc00::/7";

/// How to reach other hosts. By default, as `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy`
/// say, in either case. Those never apply to the local network or to `tcp://`, which is not HTTP.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proxy {
    server: Option<StreamUrl>,
    exceptions: Vec<String>,
}

/// An address that is no HTTP proxy's. It is not quoted, since it may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a proxy's address is http://HOST:PORT; https and SOCKS proxies are not supported")]
#[non_exhaustive]
pub struct BadProxy;

impl Proxy {
    /// Reads `http://user:password@host:port`, of which only the host is needed.
    pub fn address(text: &str) -> Result<StreamUrl, BadProxy> {
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("http", text.trim()));
        let url = format!("http://{rest}").parse::<StreamUrl>().ok();
        url.filter(|url| scheme.eq_ignore_ascii_case("http") && url.mountpoint.is_empty())
            .ok_or(BadProxy)
    }

    /// This server for every host and protocol, whatever the environment says.
    pub fn at(server: StreamUrl) -> Self {
        Self { server: Some(server), exceptions: Vec::new() }
    }

    /// Reaches these directly. As in `no_proxy`, each is a domain or an address, perhaps with a
    /// port, a network such as `10.0.0.0/8`, or `*`.
    #[must_use]
    pub fn except(mut self, hosts: impl IntoIterator<Item = String>) -> Self {
        self.exceptions.extend(hosts);
        self
    }

    /// The proxy that leads to `url`, with its login.
    pub fn leading_to(&self, url: &StreamUrl) -> Option<StreamUrl> {
        self.choose(url, |name| std::env::var(name).ok())
    }

    fn choose(
        &self,
        url: &StreamUrl,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Option<StreamUrl> {
        if self.exceptions.iter().any(|exception| covers(exception, url)) {
            return None;
        }
        if self.server.is_some() {
            return self.server.clone();
        }
        let variable = |name: &str| {
            let set = |name: &str| environment(name).filter(|value| !value.trim().is_empty());
            set(name).or_else(|| set(&name.to_ascii_uppercase()))
        };
        let exceptions = variable("no_proxy").unwrap_or_default() + "," + LOCAL;
        let name = match url.protocol {
            _ if exceptions.split([',', ' ']).any(|one| covers(one, url)) => return None,
            Protocol::Tcp => return None,
            Protocol::Ntrip => "http_proxy",
            Protocol::NtripTls => "https_proxy",
        };
        // A SOCKS or https proxy is meant for other programs.
        Self::address(&variable(name).or_else(|| variable("all_proxy"))?).ok()
    }
}

fn covers(exception: &str, url: &StreamUrl) -> bool {
    let (exception, host) = (exception.trim().to_ascii_lowercase(), url.host.to_ascii_lowercase());
    let has_port = exception.contains("]:") || exception.matches(':').count() == 1;
    let name = match exception.rsplit_once(':').filter(|_| has_port) {
        Some((name, port)) if port.parse() == Ok(url.port) => name,
        Some(_) => return false,
        None => &exception,
    };
    let Ok(address) = host.parse::<IpAddr>() else {
        let domain = name.trim_start_matches(['*', '.']).trim_end_matches('.');
        let before = host.trim_end_matches('.').strip_suffix(domain);
        return name == "*" || before.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
    };
    let (network, prefix) = name.split_once('/').unwrap_or((name, "128"));
    let (shared_bits, all_bits) = match (network.trim_matches(['[', ']']).parse(), address) {
        (Ok(IpAddr::V4(a)), IpAddr::V4(b)) => ((a.to_bits() ^ b.to_bits()).leading_zeros(), 32),
        (Ok(IpAddr::V6(a)), IpAddr::V6(b)) => ((a.to_bits() ^ b.to_bits()).leading_zeros(), 128),
        _ => return name == "*",
    };
    prefix.parse().is_ok_and(|prefix: u32| shared_bits >= prefix.min(all_bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(proxy: &Proxy, url: &str, variables: &[(&str, &str)]) -> String {
        let set = |name: &str| variables.iter().find(|set| set.0 == name).map(|set| set.1.into());
        let server = proxy.choose(&url.parse().unwrap(), set);
        server.map_or("direct".into(), |server| server.authority())
    }

    #[test]
    fn follows_the_usual_variables() {
        let variables = [
            ("http_proxy", "plain:3128"),
            ("HTTP_PROXY", "http://overruled"),
            ("https_proxy", ""),
            ("HTTPS_PROXY", "http://me:secret@tls:8080/"),
            ("NO_PROXY", "near.example, .Lan,10.0.0.0/8,port.example:2102,[2001:db8::1]:2101"),
        ];
        for (url, expected) in [
            ("ntrip://far.example/A", "plain:3128"),
            ("ntrips://far.example/A", "tls:8080"),
            ("tcp://far.example:5000", "direct"),
            ("ntrip://a.NEAR.example/A", "direct"),
            ("ntrip://linear.example/A", "plain:3128"),
            ("ntrip://mast.lan/A", "direct"),
            ("ntrip://10.2.3.4/A", "direct"),
            ("ntrip://192.0.2.1/A", "plain:3128"),
            ("ntrip://port.example:2102/A", "direct"),
            ("ntrip://port.example/A", "plain:3128"),
            ("ntrip://[2001:db8::1]/A", "direct"),
            ("ntrip://[2001:db8::2]/A", "plain:3128"),
            ("ntrip://[fd00::2]/A", "direct"),
            ("ntrip://127.0.0.1/A", "direct"),
            ("ntrip://[::1]/A", "direct"),
        ] {
            assert_eq!(chosen(&Proxy::default(), url, &variables), expected, "{url}");
        }
    }

    #[test]
    fn a_named_proxy_overrules_them_and_one_that_cannot_serve_is_passed_over() {
        let (url, unset) = ("ntrip://far.example/A", Proxy::default());
        let named = Proxy::at(Proxy::address("named:1").unwrap());
        assert_eq!(chosen(&named, url, &[("no_proxy", "*")]), "named:1");
        assert_eq!(chosen(&named.except(["*".into()]), url, &[]), "direct");
        assert_eq!(chosen(&unset, url, &[("ALL_PROXY", "http://all")]), "all:80");
        assert_eq!(chosen(&unset, url, &[("all_proxy", "socks5://all:1")]), "direct");
        assert_eq!(chosen(&unset, url, &[("http_proxy", "socks5://a")]), "direct");
        assert_eq!(chosen(&unset, "ntrip://192.168.1.9/A", &[("http_proxy", "a")]), "direct");
    }
}
