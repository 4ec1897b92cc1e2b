//! Prose, commands and assertions as LaTeX, in which no character of the user's has a meaning.

/// For text mode, in any font.
pub fn prose(text: &str) -> String {
    let character = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || " .,;:()!?+=/*".contains(c) => c.to_string(),
        '-' => "-{}".into(),
        '!'..='~' => format!("\\texttt{{\\char{}}}", c as u32),
        _ => format!("\\texttt{{<U+{:04X}>}}", c as u32),
    };
    text.chars().map(character).collect()
}

pub fn code(text: &str) -> String {
    format!("\\texttt{{{}}}", prose(text).replace(' ', "\\ "))
}

/// A sentence that quotes code in backticks.
pub fn sentence(text: &str) -> String {
    text.split('`')
        .zip([prose, code].iter().cycle())
        .map(|(part, set)| set(part))
        .collect()
}

/// Which language the text inside a pair of brackets is in.
#[derive(Clone, Copy, PartialEq)]
enum Inside {
    Formula,
    /// The arguments of Slp or Wlp, which after the comma are a command.
    Transformer,
    Command,
}

/// An assertion in logical symbols, as pieces between which a line may break.
pub fn assertion(text: &str) -> Vec<String> {
    let (mut pieces, mut previous) = (vec![String::new()], "");
    let mut brackets = vec![Inside::Formula];
    for token in tokens(text) {
        let inside = brackets.last().copied().unwrap_or(Inside::Formula);
        match (token, previous) {
            ("(" | "{", _) if inside == Inside::Command => brackets.push(Inside::Command),
            ("(", "Slp" | "Wlp") => brackets.push(Inside::Transformer),
            ("(", "Success" | "Fail") => brackets.push(Inside::Command),
            ("(" | "{", _) => brackets.push(Inside::Formula),
            (")" | "}", _) => drop(brackets.pop()),
            (",", _) if inside == Inside::Transformer => {
                drop(brackets.splice(brackets.len() - 1.., [Inside::Command]))
            }
            _ => {}
        }
        let prefix = inside != Inside::Command && matches!(previous, "not" | "forall" | "exists");
        match (token, pieces.last_mut()) {
            (" ", _) if prefix => {}
            (" ", _) | (_, None) => pieces.push(String::new()),
            (_, Some(piece)) if inside == Inside::Command && token != ")" => *piece += &code(token),
            (_, Some(piece)) => *piece += &symbol(token),
        }
        previous = token;
    }
    pieces
}

fn symbol(token: &str) -> String {
    let math = match token {
        "and" => "\\wedge",
        "or" => "\\vee",
        "not" => "\\neg",
        "implies" => "\\Rightarrow",
        "iff" => "\\Leftrightarrow",
        "forall" => "\\forall",
        "exists" => "\\exists",
        "in" => "\\in",
        "!=" => "\\neq",
        "<=" => "\\leq",
        ">=" => "\\geq",
        "<" | ">" | "-" => token,
        _ if token.starts_with('"') => return code(token),
        _ if token.starts_with(|c: char| c.is_ascii_lowercase()) => {
            return format!("\\textit{{{}}}", prose(token));
        }
        _ => return prose(token),
    };
    format!("${math}$")
}

/// Words, strings, two-character comparisons, and single characters.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    std::iter::from_fn(move || {
        let length = match rest.chars().next()? {
            '"' => rest[1..].find('"').map_or(rest.len(), |at| at + 2),
            '!' | '<' | '>' if rest[1..].starts_with('=') => 2,
            c if in_word(c) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            c => c.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn or_is_a_symbol_in_a_formula_and_a_word_in_a_command() {
        let set = assertion("not a or Slp(b or c, p or q)").join(" ");
        let expected = r"$\neg$\textit{a} $\vee$ Slp(\textit{b} $\vee$ \textit{c}, \texttt{p} \texttt{or} \texttt{q})";
        assert_eq!(set, expected);
    }

    #[test]
    fn a_string_is_set_as_it_stands() {
        let expected =
            r"\texttt{\texttt{\char34}or\ \texttt{\char92}x\texttt{\char37}\texttt{\char34}}";
        assert_eq!(assertion(r#""or \x%""#), [expected]);
    }
}
