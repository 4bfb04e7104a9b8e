//! The commands that an author defines in one formula and uses in later ones. The converter knows no definitions.

use crate::fault::{Fault, Result};

const MOST_EXPANSIONS: usize = 2000;

/// Common commands that the converter lacks, with their number of arguments.
const BUILT_IN: [(&str, usize, &str); 15] = [
    (r"\boxed", 1, r"\begin{array}{|c|}\hline #1\\\hline\end{array}"),
    (r"\dotsb", 0, r"\cdots"),
    (r"\dotsc", 0, r"\ldots"),
    (r"\hbox", 1, r"\text{#1}"),
    (r"\hfill", 0, ""),
    (r"\mathbbm", 1, r"\mathbb{#1}"),
    (r"\mathds", 1, r"\mathbb{#1}"),
    (r"\mbox", 1, r"\text{#1}"),
    (r"\nicefrac", 2, "{#1}/{#2}"),
    (r"\pmb", 1, r"\boldsymbol{#1}"),
    (r"\qed", 0, r"\square"),
    (r"\sfrac", 2, "{#1}/{#2}"),
    (r"\substack", 1, r"\begin{matrix}#1\end{matrix}"),
    (r"\tag", 1, r"\qquad\text{(#1)}"),
    (r"\textcolor", 2, r"{\color{#1}#2}"),
];

/// Environments that it lacks, and the nearest that it has.
const ENVIRONMENTS: [(&str, &str); 8] = [
    (r"\begin{split}", r"\begin{aligned}"),
    (r"\end{split}", r"\end{aligned}"),
    (r"\begin{smallmatrix}", r"\begin{matrix}"),
    (r"\end{smallmatrix}", r"\end{matrix}"),
    (r"\begin{eqnarray*}", r"\begin{array}{rcl}"),
    (r"\end{eqnarray*}", r"\end{array}"),
    (r"\begin{eqnarray}", r"\begin{array}{rcl}"),
    (r"\end{eqnarray}", r"\end{array}"),
];

pub struct Macros(foldhash::HashMap<String, (usize, String)>);

impl Default for Macros {
    fn default() -> Self {
        Self(BUILT_IN.into_iter().map(|(name, count, body)| (name.into(), (count, body.into()))).collect())
    }
}

/// The length of the command or single sign that `text` starts with.
fn token_length(text: &str) -> usize {
    let first = |text: &str| text.chars().next().map_or(0, char::len_utf8);
    let Some(rest) = text.strip_prefix('\\') else { return first(text) };
    1 + rest.find(|sign: char| !sign.is_ascii_alphabetic()).unwrap_or(rest.len()).max(first(rest))
}

/// One argument, without its braces, and what follows it.
fn argument(text: &str) -> Option<(&str, &str)> {
    let (text, mut end, mut depth) = (text.trim_start(), 0, 0);
    while end == 0 || depth > 0 {
        let token = Some(&text[end..end + token_length(&text[end..])]).filter(|token| !token.is_empty())?;
        depth += i32::from(token == "{") - i32::from(token == "}");
        end += token.len();
    }
    (depth == 0).then(|| (if text.starts_with('{') { &text[1..end - 1] } else { &text[..end] }, &text[end..]))
}

/// With a space to end a command that the text may end with.
fn closed(text: &str) -> String {
    if text.contains('\\') { format!("{text} ") } else { text.into() }
}

impl Macros {
    /// Learns the definitions in a formula, and returns the rest with each use written out, in at most `longest` bytes.
    pub fn expand(&mut self, latex: &str, longest: usize) -> Result<String> {
        let mut text = ENVIRONMENTS.iter().fold(latex.to_string(), |text, (lacking, near)| text.replace(lacking, near));
        let (mut position, mut expansions) = (0, 0);
        while let Some(start) = text[position..].find('\\').map(|offset| position + offset) {
            let (command, rest) = text[start..].split_at(token_length(&text[start..]));
            let found = match command {
                "\\newcommand" | "\\renewcommand" | "\\def" | "\\DeclareMathOperator" => self.define(command, rest),
                _ if self.0.contains_key(command) => self.written_out(command, rest, longest),
                _ => {
                    position = start + command.len();
                    continue;
                }
            };
            let (written, rest) = found.ok_or_else(|| {
                Fault::new(format!("the arguments of `{command}` are incomplete or too long")).token(command)
            })?;
            (text, position, expansions) = ([&text[..start], &written, rest].concat(), start, expansions + 1);
            if expansions > MOST_EXPANSIONS || text.len() > longest {
                return Err(
                    Fault::new("the commands in this formula expand too far").hint("check that none uses itself")
                );
            }
        }
        Ok(text)
    }

    fn define<'a>(&mut self, command: &str, rest: &'a str) -> Option<(String, &'a str)> {
        let (name, rest) = argument(rest)?;
        let counted = rest.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'));
        let (count, rest) = counted.unwrap_or(("0", rest));
        let (count, (body, rest)) = (count.trim().parse().ok().filter(|&count| count < 10)?, argument(rest)?);
        let body = if command == "\\DeclareMathOperator" { format!("\\operatorname{{{body}}}") } else { body.into() };
        self.0.insert(name.trim().into(), (count, body));
        Some((String::new(), rest))
    }

    fn written_out<'a>(&self, command: &str, mut rest: &'a str, longest: usize) -> Option<(String, &'a str)> {
        let (count, mut body) = self.0.get(command)?.clone();
        for number in 1..=count {
            let (value, mark) = (argument(rest)?, format!("#{number}"));
            body = (body.matches(&mark).count() * value.0.len() <= longest)
                .then(|| body.replace(&mark, &closed(value.0)))?;
            rest = value.1;
        }
        Some((format!(" {}", closed(&body)), rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_definition_holds_for_later_formulas() {
        let mut macros = Macros::default();
        let defined =
            macros.expand(r"\newcommand{\v}[1]{\mathbf{#1}}\def\X{\v X}\DeclareMathOperator{\E}{E}", 100).unwrap();
        let used = macros.expand(r"\E\X\vec y", 100).unwrap().replace(' ', "");
        assert_eq!((defined.as_str(), used.as_str()), ("", r"\operatorname{E}\mathbf{X}\vecy"));
    }

    #[test]
    fn a_command_that_uses_itself_is_refused() {
        for latex in [r"\def\a{\a}\a", r"\def\a{\a\a}\a", r"\newcommand{\a}[1]{\a{#1#1}}\a x", r"\newcommand{\a}{"] {
            assert!(Macros::default().expand(latex, 1000).is_err(), "{latex}");
        }
    }
}
