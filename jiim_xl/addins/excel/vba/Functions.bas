' The worksheet functions. Nothing else is in a standard module, where a formula could call it.
Option Explicit

Private solver As New Bridge
${wrappers}
