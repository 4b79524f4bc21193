//! The daemon as the network and an operator meet it: access, HTTP, TLS, limits and deployment.

mod access;
mod backups;
mod browser;
mod deploy;
mod json;
mod limits;
mod openapi;
mod serve;
mod site;
mod soak;
mod tls;
mod tokens;
mod wire;
