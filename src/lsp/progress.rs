//! The protocol's progress bars, one for each verification.

use super::transport::{notify, write};
use serde_json::{Value, json};

fn token(ticket: u64) -> String {
    format!("gpprove-{ticket}")
}

fn tell(ticket: u64, value: Value) {
    notify(
        "$/progress",
        json!({"token": token(ticket), "value": value}),
    );
}

pub fn begin(ticket: u64, file: &str) {
    let token = token(ticket);
    write(
        &json!({"jsonrpc": "2.0", "id": token, "method": "window/workDoneProgress/create", "params": {"token": token}}),
    );
    tell(
        ticket,
        json!({"kind": "begin", "title": format!("Verifying {file}"), "percentage": 0}),
    );
}

pub fn report(ticket: u64, (proved, all): (usize, usize)) {
    tell(
        ticket,
        json!({"kind": "report", "message": format!("{proved} of {all} obligations"), "percentage": 100 * proved / all.max(1)}),
    );
}

pub fn end(ticket: u64) {
    tell(ticket, json!({"kind": "end"}));
}
