//! Which witnesses the daemon may call. Their URLs come from a clerk, who must not reach into the
//! operator's own network by them.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WitnessHosts {
    /// Whether any host on the public internet may be called, over HTTPS.
    pub public: bool,
    /// These may be called at any address, and without TLS. One without a port has them all.
    pub named: Vec<(String, Option<u16>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    AnyAddress,
    PublicAddress,
}

impl Default for WitnessHosts {
    fn default() -> Self {
        Self {
            public: true,
            named: Vec::new(),
        }
    }
}

impl WitnessHosts {
    /// Nothing if the URL must not be called.
    pub(super) fn reach(&self, url: &Uri) -> Option<Reach> {
        let host = url.host()?;
        let is_https = url.scheme_str() == Some("https");
        let port = url.port_u16().unwrap_or(if is_https { 443 } else { 80 });

        let is_this = |(name, only_port): &(String, Option<u16>)| {
            name.eq_ignore_ascii_case(host) && only_port.is_none_or(|only| only == port)
        };
        if self.named.iter().any(is_this) {
            return Some(Reach::AnyAddress);
        }
        (self.public && is_https && is_domain(host)).then_some(Reach::PublicAddress)
    }
}

/// A proxy looks names up itself, so what is plainly an address or a local name stops here.
fn is_domain(host: &str) -> bool {
    let ending = host.trim_end_matches('.').rsplit_once('.');
    ending.is_some_and(|(_, top)| {
        top.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && !top.eq_ignore_ascii_case("localhost")
    })
}

/// Fails unless a name has only public addresses. These very ones are then connected to, so a
/// second look-up cannot give another.
#[derive(Debug, Default)]
pub(super) struct PublicResolver(DefaultResolver);

impl PublicResolver {
    pub fn has_refused(error: &ureq::Error) -> bool {
        matches!(error, ureq::Error::BadUri(_))
    }
}

impl Resolver for PublicResolver {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let addresses = self.0.resolve(uri, config, timeout)?;

        if !addresses.iter().all(|address| is_public(address.ip())) {
            return Err(ureq::Error::BadUri("not a public address".into()));
        }
        Ok(addresses)
    }
}

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let is_reserved = matches!(
        address.octets(),
        [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]
    );
    !(is_reserved || address.is_private() || address.is_loopback() || address.is_link_local())
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    match (address.segments(), address.octets()) {
        // A network without IPv4 reaches that through this prefix.
        ([0x64, 0xff9b, 0, 0, 0, 0, ..], [.., a, b, c, d]) => is_public_v4([a, b, c, d].into()),
        // Tunnels lead to any IPv4 address.
        ([0x2002, ..] | [0x2001, 0, ..], _) => false,
        ([first, ..], _) => (0x2000..0x4000).contains(&first),
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use ureq::Agent;
    use ureq::unversioned::transport::DefaultConnector;

    use super::*;

    #[test]
    fn only_named_hosts_are_reached_without_tls_or_by_address() {
        let hosts = WitnessHosts {
            public: true,
            named: vec![("127.0.0.1".into(), Some(7465))],
        };
        let reach = |hosts: &WitnessHosts, url: &str| hosts.reach(&url.parse().unwrap());

        let named = "http://127.0.0.1:7465/w";
        let public = "https://gazette.example/w";
        assert_eq!(reach(&hosts, named), Some(Reach::AnyAddress));
        assert_eq!(reach(&hosts, public), Some(Reach::PublicAddress));
        for url in [
            "http://127.0.0.1:7466",
            "https://127.0.0.1",
            "https://127.0x1",
            "https://[::1]",
            "https://localhost",
            "https://a.localhost.",
            "http://gazette.example",
        ] {
            assert_eq!(reach(&hosts, url), None, "{url}");
        }

        let public_forbidden = WitnessHosts {
            public: false,
            ..hosts
        };
        assert_eq!(reach(&public_forbidden, public), None);
    }

    /// Nothing is called here.
    #[test]
    fn addresses_of_inner_networks_are_not_public() {
        let inner = "127.0.0.1 0.0.0.0 10.0.0.0 172.16.0.0 192.168.0.0 169.254.0.0 100.64.0.0 \
                     ::1 :: fd00:: fe80:: ::ffff:127.0.0.1 64:ff9b::127.0.0.1 2002:7f00:1::";
        for address in inner.split_whitespace() {
            assert!(!is_public(address.parse().unwrap()), "{address}");
        }
        for address in ["203.0.113.1", "2001:db8::1", "64:ff9b::203.0.113.1"] {
            assert!(is_public(address.parse().unwrap()), "{address}");
        }
    }

    #[test]
    fn a_name_for_an_inner_address_is_not_connected_to() {
        let own = TcpListener::bind("127.0.0.1:0").unwrap();
        own.set_nonblocking(true).unwrap();
        let url = format!("http://localhost:{}", own.local_addr().unwrap().port());

        let config = Agent::config_builder().proxy(None).build();
        let agent = Agent::with_parts(config, DefaultConnector::new(), PublicResolver::default());

        assert!(PublicResolver::has_refused(
            &agent.get(url).call().unwrap_err()
        ));
        assert!(own.accept().is_err());
    }
}
