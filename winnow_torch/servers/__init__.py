"""The checker as a service: a language server, and a server for LanguageTool's clients."""
