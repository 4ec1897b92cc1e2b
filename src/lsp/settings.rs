//! The settings that an editor can give.

use crate::budgets::TYPING_PAUSE;
use crate::program::{Integers, Overrides, Roots};
use crate::verify::Options;
use serde_json::Value;
use std::time::Duration;

/// A month is as good as for ever, and fits every clock.
const LONGEST: f64 = 30.0 * 24.0 * 3600.0;

#[derive(Clone, PartialEq)]
pub struct Settings {
    roots: Roots,
    integers: Integers,
    timeout: Duration,
    inference: bool,
    /// How long after the last edit a verification starts.
    pub delay: Duration,
    /// Whether the hover of a rule has its picture.
    pub pictures: bool,
}

impl Settings {
    /// `client` is the editor's name.
    pub fn new(client: &str) -> Settings {
        let Options { timeout, infer, .. } = Options::default();
        // A terminal would show a picture as a page of base64.
        let pictures = !["Neovim", "vim", "helix", "Eglot"]
            .iter()
            .any(|it| client.contains(it));
        Settings {
            roots: Roots::default(),
            integers: Integers::default(),
            timeout,
            inference: infer,
            delay: TYPING_PAUSE,
            pictures,
        }
    }

    /// Takes an object of settings, or one that has such an object as `gpprove`. Gives a complaint for each wrong value.
    pub fn update(&mut self, given: &Value) -> Vec<String> {
        let given = given
            .get("gpprove")
            .unwrap_or(given)
            .as_object()
            .into_iter()
            .flatten();
        let complaints = given
            .filter(|(_, value)| !value.is_null())
            .filter_map(|(name, value)| {
                let expected = self.set(name, value).err()?;
                Some(format!(
                    "the setting `{name}` is {value}, but has to be {expected}"
                ))
            });
        complaints.collect()
    }

    fn set(&mut self, name: &str, value: &Value) -> Result<(), &'static str> {
        let seconds = value
            .as_f64()
            .filter(|it| *it >= 0.0)
            .map(|it| Duration::from_secs_f64(it.min(LONGEST)));
        let switch = value.as_bool().ok_or("true or false");
        match name {
            "roots" => {
                self.roots = serde_json::from_value(value.clone())
                    .map_err(|_| "\"reflect\" or \"preserve\"")?
            }
            "integers" if value == "unbounded" => self.integers = Integers::Unbounded,
            "integers" if value == "32" || value == 32 => self.integers = Integers::Bits32,
            "integers" => return Err("\"unbounded\" or \"32\""),
            "timeout" => {
                self.timeout = seconds
                    .filter(|it| !it.is_zero())
                    .ok_or("a number of seconds above 0")?
            }
            "delay" => self.delay = seconds.ok_or("a number of seconds")?,
            "inference" => self.inference = switch?,
            "pictures" => self.pictures = switch?,
            // The editor's own, such as the path of this program.
            _ => {}
        }
        Ok(())
    }

    pub fn overrides(&self) -> Overrides {
        Overrides {
            roots: self.roots,
            integers: self.integers,
            ..Overrides::default()
        }
    }

    pub fn options(&self) -> Options {
        Options {
            timeout: self.timeout,
            infer: self.inference,
            ..Options::default()
        }
    }
}
