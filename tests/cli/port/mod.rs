//! The daemon as the network and an operator meet it: access, HTTP, TLS, limits and deployment.

mod access;
mod backups;
mod browser;
mod deploy;
mod json;
mod limits;
mod openapi;
mod pages;
mod relays;
mod serve;
mod site;
mod soak;
mod standards;
mod stock_clients;
mod tls;
mod tokens;
mod uploads;
mod values;
mod wire;
