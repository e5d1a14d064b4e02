mod annotations;
mod audit;
mod conditions;
mod deferred;
mod guarded_routes;
mod guarded_spellings;
mod nested_guards;
mod per_object;
mod refusals;
mod settings;
mod spellings;
mod strict;
mod swapping;
mod tables;
mod tenants;

use super::app;
