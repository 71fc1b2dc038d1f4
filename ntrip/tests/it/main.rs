//! The client, caster and uploader on loopback: against each other, scripted peers and outside tools.

mod caster;
mod client;
mod detours;
mod outside;
mod personal;
mod retries;
mod rig;
mod tls;
mod upload;
mod users;
