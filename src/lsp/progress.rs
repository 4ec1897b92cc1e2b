//! The protocol's progress bars, one for each verification.

use super::transport::{notify, request};
use lsp_server::RequestId;
use serde_json::{Value, json};

/// A bar that the editor has been asked for. Its token may be used only once the editor has agreed.
pub struct Bar {
    /// Also the identifier of the request.
    token: String,
    has_begun: bool,
}

impl Bar {
    pub fn ask(ticket: u64) -> Bar {
        let token = format!("gpprove-{ticket}");
        request(
            &token,
            "window/workDoneProgress/create",
            json!({"token": token}),
        );
        Bar {
            token,
            has_begun: false,
        }
    }

    pub fn awaits(&self, response: &RequestId) -> bool {
        !self.has_begun && *response == RequestId::from(self.token.clone())
    }

    pub fn begin(&mut self, file: &str) {
        self.has_begun = true;
        self.tell(json!({"kind": "begin", "title": format!("Verifying {file}"), "percentage": 0}));
    }

    pub fn report(&self, (proved, all): (usize, usize)) {
        let message = format!("{proved} of {all} obligations");
        let percentage = 100 * proved / all.max(1);
        self.tell(json!({"kind": "report", "message": message, "percentage": percentage}));
    }

    fn tell(&self, value: Value) {
        if self.has_begun {
            notify("$/progress", json!({"token": self.token, "value": value}));
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.tell(json!({"kind": "end"}));
    }
}
