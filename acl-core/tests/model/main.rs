//! The model and its decisions, through the public API.

mod allocation;
mod answers;
mod attribute_cases;
mod closed_privileges;
mod conditions;
mod derives;
mod edits;
mod expressions;
mod filters;
mod handing_on;
mod held_in;
mod hints;
mod id_spellings;
mod limits;
mod list_tests;
mod many_scopes;
mod naive;
mod nested_scopes;
mod proportion;
mod queries;
mod reference;
mod routes;
mod shared;
mod times;
mod zend;
