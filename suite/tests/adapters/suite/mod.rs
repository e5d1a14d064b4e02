mod annotations;
mod audit;
mod conditions;
mod deferred;
mod guarded_routes;
mod refusals;
mod settings;
mod spellings;
mod strict;
mod swapping;
mod tables;
mod tenants;

use super::app;
