' Carries a formula's arguments to Python, and the answer back.
Option Explicit

Private hasLongText As Boolean
' By address, each table's version, number formats and values, as Python last got them.
Private sentTables As New Collection
Private versions As Long

Public Function Ask(ByVal functionName As String, ByVal leading As Variant, ByVal rest As Variant) As Variant
    Dim answer As Variant

    On Error GoTo failed
    If TakesTables(functionName, leading) Then
        answer = Called(functionName, Tables(Joined(leading, rest)))
        If VarType(answer) = vbString Then
            If answer = "${send_again}" Then
                Set sentTables = New Collection
                answer = Called(functionName, Tables(Joined(leading, rest)))
            End If
        End If
    Else
        answer = Called(functionName, Contents(Joined(leading, rest)))
    End If
    Ask = ShownAnswer(answer)
    Exit Function
failed:
    If functionName <> "JIIM_CHECK" And functionName <> "JIIM_WHY" Then
        Ask = CVErr(xlErrValue)
    ElseIf InStr(Err.Description, ${blocked}) = 1 Then
        Ask = Err.Description
    Else
        Ask = "No answer from Python. If the formula is right, press Check set-up on the JIIM tab. " & Err.Description
    End If
End Function

Private Function Called(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Called = python.XLPy().CallUDF("jiim_udfs", functionName & DateSystem(), arguments)
End Function

' A date reaches Python as a count of days, and only the workbook knows from when.
Private Function DateSystem() As String
    DateSystem = "_1900"
    ' The caller is no cell when a macro calls.
    On Error GoTo usual
    If Application.Caller.Worksheet.Parent.Date1904 Then DateSystem = "_1904"
usual:
End Function

Private Function Joined(ByVal leading As Variant, ByVal rest As Variant) As Variant
    Dim i As Long, first As Long

    first = UBound(leading) + 1
    If UBound(rest) >= 0 Then ReDim Preserve leading(0 To first + UBound(rest))
    For i = 0 To UBound(rest)
        If IsObject(rest(i)) Then
            Set leading(first + i) = rest(i)
        Else
            leading(first + i) = rest(i)
        End If
    Next i
    Joined = leading
End Function

' The arguments with each range replaced by its values. Whole columns end at the last row that
' any of them fills, so that they still line up, and whole rows likewise.
Private Function Contents(ByVal given As Variant) As Variant
    Dim i As Long, lastRow As Long, lastColumn As Long, area As Range, values As Variant

    values = Array()
    If UBound(given) >= 0 Then ReDim values(0 To UBound(given))
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            Set area = given(i)
            ' Value2 would give the first area alone.
            If area.Areas.Count > 1 Then Err.Raise 5, , "A range must be one block of cells."
            If ReachesBottom(area) Then lastRow = Larger(lastRow, area.Row + FilledLength(area, True) - 1)
            If ReachesRight(area) Then lastColumn = Larger(lastColumn, area.Column + FilledLength(area, False) - 1)
        End If
    Next i
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            Set area = given(i)
            If ReachesBottom(area) Then Set area = area.Resize(lastRow - area.Row + 1)
            If ReachesRight(area) Then Set area = area.Resize(, lastColumn - area.Column + 1)
            ' Value would cut a currency-formatted number to four decimals.
            values(i) = area.Value2
        Else
            values(i) = given(i)
        End If
    Next i
    Contents = values
End Function

Private Function TakesTables(ByVal subject As String, ByVal leading As Variant) As Boolean
    Const LISTED As String = " ${taking_tables} "

    ' A name that is no text is for Python to refuse.
    On Error GoTo unknown
    If subject = "JIIM_WHY" Then subject = UCase(leading(0))
    TakesTables = InStr(LISTED, " " & subject & " ") + InStr(LISTED, " JIIM_" & subject & " ") > 0 And subject <> ""
unknown:
End Function

' Like Contents, for tables, each of which ends at its own last filled cell. TABLES in
' jiim_xl/addins/arguments.py describes the argument that this adds.
Private Function Tables(ByVal given As Variant) As Variant
    Dim i As Long, area As Range, about As String, values As Variant, cells As Variant

    If sentTables.Count > ${most_kept} Then Set sentTables = New Collection
    ReDim values(0 To UBound(given) + 1)
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            Set area = given(i)
            If area.Areas.Count > 1 Then Err.Raise 5, , "A range must be one block of cells."
            Set area = area.Resize(FilledLength(area, True), FilledLength(area, False))
            cells = area.Value2
            If IsArray(cells) Then about = about & vbLf & i & vbTab & Described(area, cells)
            values(i) = cells
        Else
            values(i) = given(i)
        End If
    Next i
    values(UBound(values)) = "${tables}" & about
    Tables = values
End Function

' Empties `cells` if Python has them already.
Private Function Described(ByVal area As Range, ByRef cells As Variant) As String
    Dim address As String, formats As String, last As Variant

    address = area.Worksheet.Name & "!" & area.Address & DateSystem()
    formats = FormatLines(area, area)
    ' There may be none.
    On Error Resume Next
    last = sentTables(address)
    On Error GoTo 0
    If IsArray(last) Then
        If last(1) = formats And AreSame(last(2), cells) Then
            cells = Empty
            Described = address & vbTab & last(0)
            Exit Function
        End If
        sentTables.Remove address
    End If
    versions = versions + 1
    sentTables.Add Array(versions, formats, cells), address
    Described = address & vbTab & versions & formats
End Function

' They have one size. To VBA a blank equals 0 and "", so the types are compared too.
Private Function AreSame(ByVal one As Variant, ByRef other As Variant) As Boolean
    Dim r As Long, c As Long

    For c = LBound(one, 2) To UBound(one, 2)
        For r = LBound(one, 1) To UBound(one, 1)
            If VarType(one(r, c)) <> VarType(other(r, c)) Then Exit Function
            If IsError(one(r, c)) Then
                If CStr(one(r, c)) <> CStr(other(r, c)) Then Exit Function
            ElseIf one(r, c) <> other(r, c) Then
                Exit Function
            End If
        Next r
    Next c
    AreSame = True
End Function

' A line for each block of one number format. Cells of mixed formats give Null, and are halved.
Private Function FormatLines(ByVal whole As Range, ByVal part As Range) As String
    Dim code As Variant, high As Long, wide As Long

    code = part.NumberFormat
    high = part.Rows.Count
    wide = part.Columns.Count
    If Not IsNull(code) Then
        If code = "General" Then Exit Function
        FormatLines = vbLf & Join(Array(part.Row - whole.Row, part.Column - whole.Column, high, wide, Replace(code, vbLf, " ")), vbTab)
    ElseIf wide > 1 Then
        FormatLines = FormatLines(whole, part.Resize(, wide \ 2)) & _
            FormatLines(whole, part.Resize(, wide - wide \ 2).Offset(0, wide \ 2))
    Else
        FormatLines = FormatLines(whole, part.Resize(high \ 2)) & _
            FormatLines(whole, part.Resize(high - high \ 2).Offset(high \ 2, 0))
    End If
End Function

Private Function ReachesBottom(ByVal area As Range) As Boolean
    ReachesBottom = area.Row + area.Rows.Count > area.Worksheet.Rows.Count
End Function

Private Function ReachesRight(ByVal area As Range) As Boolean
    ReachesRight = area.Column + area.Columns.Count > area.Worksheet.Columns.Count
End Function

' The fewest leading rows or columns that hold every filled cell, by bisection. End and Find
' would skip filtered rows, and UsedRange grows with formats and with the answer's own spill.
Private Function FilledLength(ByVal area As Range, ByVal downwards As Boolean) As Long
    Dim filled As Double, low As Long, high As Long, middle As Long, part As Range

    filled = Application.WorksheetFunction.CountA(area)
    low = 1
    high = IIf(downwards, area.Rows.Count, area.Columns.Count)
    Do While low < high
        middle = (low + high) \ 2
        If downwards Then
            Set part = area.Resize(middle)
        Else
            Set part = area.Resize(, middle)
        End If
        If Application.WorksheetFunction.CountA(part) = filled Then
            high = middle
        Else
            low = middle + 1
        End If
    Loop
    FilledLength = low
End Function

Private Function Larger(ByVal one As Long, ByVal other As Long) As Long
    Larger = IIf(one > other, one, other)
End Function

' xlwings sends one cell as a value, one row as a list, and anything else as a grid.
Private Function ShownAnswer(ByVal answer As Variant) As Variant
    Dim r As Long, c As Long

    If Not IsArray(answer) Then
        ShownAnswer = ShownCell(answer)
        Exit Function
    End If
    hasLongText = False
    If IsGrid(answer) Then
        For c = LBound(answer, 2) To UBound(answer, 2)
            For r = LBound(answer, 1) To UBound(answer, 1)
                answer(r, c) = ShownCell(answer(r, c))
            Next r
        Next c
    Else
        For c = LBound(answer) To UBound(answer)
            answer(c) = ShownCell(answer(c))
        Next c
    End If
    If hasLongText Then ShownAnswer = AsTexts(answer) Else ShownAnswer = answer
End Function

' Excel takes a long text only in an array of Strings. Python leaves one whole only among texts.
Private Function AsTexts(ByVal answer As Variant) As Variant
    Dim texts() As String, r As Long, c As Long

    If IsGrid(answer) Then
        ReDim texts(0 To UBound(answer, 1), 0 To UBound(answer, 2))
        For c = 0 To UBound(answer, 2)
            For r = 0 To UBound(answer, 1)
                texts(r, c) = answer(r, c)
            Next r
        Next c
    Else
        ReDim texts(0 To UBound(answer))
        For c = 0 To UBound(answer)
            texts(c) = answer(c)
        Next c
    End If
    AsTexts = texts
End Function

Private Function ShownCell(ByVal sent As Variant) As Variant
    If VarType(sent) <> vbString Then
        ShownCell = sent
    ElseIf sent = "${value_error}" Then
        ShownCell = CVErr(xlErrValue)
    ElseIf sent = "${num_error}" Then
        ShownCell = CVErr(xlErrNum)
    Else
        ShownCell = sent
        If Len(sent) > ${longest_in_array} Then hasLongText = True
    End If
End Function

Private Function IsGrid(ByRef answer As Variant) As Boolean
    On Error Resume Next
    IsGrid = UBound(answer, 2) >= 0
End Function
