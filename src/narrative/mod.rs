//! The narrative: Markdown, parsed into a flat list of nodes that remember where they were written.

mod mask;
#[cfg(test)]
mod tests;

use std::ops::Range;

use mask::{Masked, Span};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd, TextMergeWithOffset};

use crate::fault::Fault;

const DEEPEST: usize = 100;

const CALLOUTS: [&str; 11] = [
    "NOTE",
    "TIP",
    "IMPORTANT",
    "WARNING",
    "CAUTION",
    "SOLUTION",
    "EXERCISE",
    "EXAMPLE",
    "DEFINITION",
    "THEOREM",
    "PROOF",
];
pub const SOLUTION: &str = "SOLUTION";

#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    Markdown(Event<'static>),
    /// A fence whose info string is a name in braces.
    Block {
        kind: String,
        body: String,
    },
    Code {
        language: String,
        text: String,
    },
    Value(String),
    Math {
        latex: String,
        is_display: bool,
        id: Option<String>,
    },
    Reference(String),
    /// Its title, if it has one, runs to the next `CalloutBody`.
    CalloutStart(&'static str),
    CalloutBody(&'static str),
    CalloutEnd(&'static str),
}

pub type Placed<T> = (T, Range<usize>);

#[derive(Default)]
pub struct Document {
    pub nodes: Vec<Placed<Node>>,
    pub faults: Vec<Placed<Fault>>,
}

fn extensions() -> Options {
    Options::ENABLE_TABLES
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_HEADING_ATTRIBUTES
        | Options::ENABLE_SMART_PUNCTUATION
}

pub fn is_id_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '-' | '_')
}

/// The offset of the first of these signs that no backslash escapes.
pub fn find_unescaped(text: &str, signs: &[char]) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|sign: char| {
        let is_found = !is_escaped && signs.contains(&sign);
        is_escaped = sign == '\\' && !is_escaped;
        is_found
    })
}

/// The YAML between two lines of `---` at the top, the line on which it starts (from 0), and the offset of
/// what follows.
pub fn front_matter(text: &str) -> Result<Option<(&str, usize, usize)>, Fault> {
    let blank = text.len() - text.trim_start_matches('\n').len();
    let mut lines = text[blank..].split_inclusive('\n');
    let Some(opening) = lines.next().filter(|line| line.trim_end() == "---") else { return Ok(None) };
    let (start, mut end) = (blank + opening.len(), blank + opening.len());
    for line in lines {
        if matches!(line.trim_end(), "---" | "...") {
            return Ok(Some((&text[start..end], blank + 1, end + line.len())));
        }
        end += line.len();
    }
    Err(Fault::new("the front matter is not closed").hint("end it with a line of `---`"))
}

impl Document {
    /// Parses the text from `start` on. Without `solutions`, those callouts are left out with all that they hold.
    pub fn parse(text: &str, start: usize, solutions: bool) -> Self {
        let masked = Masked::new(&text[start..]);
        let mut builder = Builder { masked: &masked, document: Self::default(), quotes: Vec::new() };
        let (mut events, mut depth) =
            (TextMergeWithOffset::new(Parser::new_ext(&masked.text, extensions()).into_offset_iter()), 0);
        while let Some((event, range)) = events.next() {
            let range = masked.unmasked(range.start)..masked.unmasked(range.end);
            match event {
                Event::Start(Tag::CodeBlock(kind)) => {
                    let lines = events.by_ref().map_while(|next| {
                        if let Event::Text(text) = next.0 { Some(masked.restored(&text)) } else { None }
                    });
                    let info =
                        if let CodeBlockKind::Fenced(info) = kind { masked.restored(&info) } else { String::new() };
                    builder.document.nodes.push((fence(&info, lines.collect()), range));
                    continue;
                }
                Event::Start(_) if depth == DEEPEST => {
                    builder
                        .document
                        .faults
                        .push((Fault::new(format!("this is nested more than {DEEPEST} deep")), range));
                    builder.document.nodes.clear();
                    break;
                }
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                _ => {}
            }
            builder.add(event, range);
        }
        let Self { mut nodes, mut faults } = builder.document;
        faults.extend(nodes.windows(3).filter_map(|nodes| stray_line(nodes, &text[start..])));
        let mut open_solutions = 0;
        nodes.retain(|(node, _)| {
            open_solutions += usize::from(*node == Node::CalloutStart(SOLUTION));
            let is_kept = solutions || open_solutions == 0;
            open_solutions -= usize::from(*node == Node::CalloutEnd(SOLUTION));
            is_kept
        });
        let ranges = nodes.iter_mut().map(|node| &mut node.1).chain(faults.iter_mut().map(|fault| &mut fault.1));
        ranges.for_each(|range| *range = start + range.start..start + range.end);
        Self { nodes, faults }
    }
}

/// Text straight under a callout's marker, with no `>`. Markdown would continue the quotation there, and a solution
/// that was meant so must not slip into the page.
fn stray_line(nodes: &[Placed<Node>], text: &str) -> Option<Placed<Fault>> {
    let [(Node::CalloutBody(kind), marker), (Node::CalloutEnd(_), _), (next, range)] = nodes else { return None };
    let is_text = match next {
        Node::Markdown(Event::Start(tag)) => {
            matches!(tag, Tag::Paragraph | Tag::Emphasis | Tag::Strong | Tag::Link { .. } | Tag::Image { .. })
        }
        Node::Markdown(event) => matches!(event, Event::Text(_) | Event::Code(_) | Event::InlineHtml(_)),
        other => matches!(other, Node::Value(_) | Node::Math { .. } | Node::Reference(_)),
    };
    (is_text && text.get(marker.start..range.start)?.matches('\n').count() == 1).then(|| {
        let fault = Fault::new(format!("this line is outside the `[!{kind}]` above it"));
        (fault.hint("start it with `>`, or put an empty line before it"), range.clone())
    })
}

fn fence(info: &str, text: String) -> Node {
    let name = info.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).map(str::trim);
    match name.filter(|name| !name.is_empty() && name.chars().all(is_id_character)) {
        Some(kind) => Node::Block { kind: kind.into(), body: text },
        None => Node::Code {
            language: info.trim_start_matches(['{', '.']).split([' ', ',', '}']).next().unwrap_or_default().into(),
            text,
        },
    }
}

struct Builder<'a> {
    masked: &'a Masked<'a>,
    document: Document,
    /// For each open quotation, its kind if it is a callout, and whether its title is still being read.
    quotes: Vec<Option<(&'static str, bool)>>,
}

impl Builder<'_> {
    fn add(&mut self, mut event: Event, range: Range<usize>) {
        if let Event::Html(html) = &event {
            self.refuse_callouts_in(html);
        }
        // One tilde means "about", or is part of a formula; only two strike text out.
        if matches!(event, Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough))
            && !self.masked.typed(range.clone()).starts_with("~~")
        {
            return self.add_text("~", range);
        }
        let typed = match &mut event {
            Event::Text(text) => return self.add_text(text, range),
            Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => vec![text],
            Event::Start(Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. }) => {
                vec![dest_url, title]
            }
            _ => Vec::new(),
        };
        typed.into_iter().for_each(|text| *text = self.masked.restored(text).into());
        let callout = match (&event, self.quotes.last_mut()) {
            (Event::Start(Tag::BlockQuote(_)), _) => {
                self.quotes.push(None);
                None
            }
            (Event::End(TagEnd::BlockQuote(_)), _) => {
                self.quotes.pop().flatten().map(|callout| Node::CalloutEnd(callout.0))
            }
            (Event::End(TagEnd::Heading(_)), Some(Some((kind, in_title @ true)))) => {
                *in_title = false;
                Some(Node::CalloutBody(kind))
            }
            _ => None,
        };
        self.document.nodes.push((callout.unwrap_or_else(|| Node::Markdown(event.into_static())), range));
    }

    /// Raw HTML runs to the next empty line, and would show a solution as its own text.
    fn refuse_callouts_in(&mut self, html: &str) {
        for (span, range) in self.masked.split(html).into_iter().filter_map(|part| part.1) {
            if let Span::Callout(kind) = span {
                let fault = Fault::new(format!("this `[!{kind}]` is part of the HTML above it"));
                self.document.faults.push((fault.hint("put an empty line before it"), range.clone()));
            }
        }
    }

    fn add_text(&mut self, text: &str, range: Range<usize>) {
        let plain_node = |text: String| Node::Markdown(Event::Text(text.into()));
        for (plain, span) in self.masked.split(text) {
            self.document.nodes.extend((!plain.is_empty()).then(|| (plain_node(plain.into()), range.clone())));
            let Some((span, range)) = span.cloned() else { continue };
            let node = match span {
                Span::Value(expression) => Ok(Node::Value(expression)),
                Span::Math { latex, is_display, id } => Ok(Node::Math { latex, is_display, id }),
                Span::Reference(id) => Ok(Node::Reference(id)),
                Span::Literal => Ok(plain_node(self.masked.typed(range.clone()).into())),
                Span::Callout(kind) => self.open_callout(&kind),
                Span::Unclosed(opening) => Err(Fault::new(format!(
                    "this `{opening}` is not closed within its paragraph"
                ))
                .hint(
                    "close it before the next blank line; or, to show it as it is, put a backslash before each sign",
                )),
            };
            match node {
                Ok(node) => self.document.nodes.push((node, range)),
                Err(fault) => self.document.faults.push((fault, range)),
            }
        }
    }

    /// Takes the place of the quotation and heading that have just been opened.
    fn open_callout(&mut self, name: &str) -> Result<Node, Fault> {
        let kind = CALLOUTS
            .into_iter()
            .find(|kind| *kind == name)
            .ok_or_else(|| Fault::unknown("kind of callout", name, CALLOUTS))?;
        let nodes = &mut self.document.nodes;
        let [
            ..,
            (Node::Markdown(Event::Start(Tag::BlockQuote(_))), _),
            (Node::Markdown(Event::Start(Tag::Heading { .. })), _),
        ] = nodes[..]
        else {
            return Err(Fault::new(format!("`[!{kind}]` must be on the first line of its quotation"))
                .hint("put an empty line, with no `>`, before it"));
        };
        nodes.truncate(nodes.len() - 2);
        self.quotes.last_mut().into_iter().for_each(|quote| *quote = Some((kind, true)));
        Ok(Node::CalloutStart(kind))
    }
}
