//! The paths that belong to no operation. The rules and the router both use them.

pub const HEALTH: &str = "/healthz";
pub const READY: &str = "/readyz";
pub const METRICS: &str = "/metrics";
pub const OPENAPI: &str = "/api/v1/openapi.json";
pub const INDEX: &str = "/";
pub const ASSEMBLY_PAGE: &str = "/assemblies/{assembly}";
pub const SIGN_IN: &str = "/sign-in";
pub const SIGN_OUT: &str = "/sign-out";
pub const STYLE: &str = "/style.css";
pub const ICON: &str = "/favicon.svg";
