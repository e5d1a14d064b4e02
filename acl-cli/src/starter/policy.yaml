# An access control policy. Whatever no rule allows is denied.
version: 1

# Optional. With this list, a mistyped privilege is an error.
privileges: [read, create, update, delete, publish]

# A role has its parents' rules. Where parents disagree, the last listed wins.
roles:
  guest:
  staff: { inherits: [guest] }
  editor: { inherits: [staff] }
  administrator:

# A rule on a resource covers those under it.
resources:
  news:
  drafts: { parent: news }

# A rule names roles, resources and privileges: each an id, a list, or "*" for all.
allow:
  - { roles: guest, resources: news, privileges: read }
  - { roles: staff, resources: drafts, privileges: [read, create, update] }
  - { roles: editor, resources: news, privileges: [update, delete, publish] }
  - { roles: administrator, resources: "*", privileges: "*" }

# The rule on the nearest resource decides; on one resource, that of the nearest role.
deny:
  - { roles: guest, resources: drafts, privileges: read }

# GET needs read; POST create; PUT and PATCH update; DELETE delete.
http:
  strict: true          # a request that no route below matches is refused
  anonymous: guest      # the role of callers who hold none
  public: [GET /health] # open to anyone
  routes:
    /news/{*rest}: news # /news and below
    /news/drafts/{*rest}: drafts
    POST /news/drafts/{id}/publish: { resource: drafts, privilege: publish }
