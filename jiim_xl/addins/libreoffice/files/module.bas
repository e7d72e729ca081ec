' The JIIM extension adds this module when LibreOffice starts and removes it when it closes.
' Changes made here are lost.

' With this option Calc passes a reference as an object and not as its values, so that a blank
' differs from 0, and an error in one row does not fail the others.
Option VBASupport 1
Option Explicit

Global JiimIdleCalls As Object

Private Function JiimAnswer(functionName As String, arguments As Variant) As Variant
    Dim calls As Object, answer As Variant
    On Error GoTo Failed
    ' Reading an argument can calculate another JIIM_ cell. That one needs its own component:
    ' Basic skips a method that is already running, and gives its last result instead.
    Set calls = JiimIdleCalls
    Set JiimIdleCalls = Nothing
    ' CreateUnoService would crash LibreOffice if its Python cannot start. This raises an error.
    If calls Is Nothing Then Set calls = GetProcessServiceManager().createInstance("org.jiim.Calls")
    answer = calls.callFunction(functionName, arguments)
    Set JiimIdleCalls = calls
    JiimAnswer = answer
    Exit Function
Failed:
    JiimAnswer = JiimFailure(functionName, calls, Error$)
End Function

Private Function JiimFailure(functionName As String, calls As Object, reason As String) As Variant
    ' Calc shows this array as #VALUE!. Raising an error would open a dialog for each cell.
    Dim threeDimensions(0, 0, 0) As Variant
    If functionName <> "JIIM_CHECK" And functionName <> "JIIM_WHY" Then
        JiimFailure = threeDimensions
    ElseIf calls Is Nothing Then
        JiimFailure = "LibreOffice cannot start its own Python. Start LibreOffice from the " & _
            "menu, or from a terminal with no virtual environment active. " & _
            "If that does not help, run jiim-xl doctor."
    Else
        JiimFailure = "The add-in failed. Restart LibreOffice. " & reason
    End If
End Function
