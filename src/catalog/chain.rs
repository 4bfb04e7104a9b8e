//! What is being computed, and for what. Something that turns out to need itself is a circle.

use std::cell::RefCell;
use std::fmt;

use crate::fault::{Fault, Result};

/// Each link is a frame of the stack.
const LONGEST: usize = 200;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub noun: &'static str,
    pub name: String,
    /// Tells apart two of one name, as in a report and its course.
    pub home: usize,
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the {} `{}`", self.noun, self.name)
    }
}

#[derive(Clone, Default)]
pub struct Chain(RefCell<Vec<Node>>);

impl Chain {
    /// Does the work of a node, unless that is under way already.
    pub fn follow<T>(&self, node: Node, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(start) = self.0.borrow().iter().position(|other| *other == node) {
            let needs: Vec<String> = self.0.borrow()[start + 1..].iter().chain([&node]).map(Node::to_string).collect();
            let fault = Fault::new(format!("this is a circle: {node} needs {}", needs.join(", which needs ")));
            return Err(fault.hint("make one of them from something else"));
        }
        if self.0.borrow().len() == LONGEST {
            return Err(Fault::new(format!(
                "more than {LONGEST} data sets, models and blocks wait on one another here"
            )));
        }
        self.0.borrow_mut().push(node.clone());
        let result = crate::progress::naming(&node, work);
        self.0.borrow_mut().pop();
        result
    }
}
