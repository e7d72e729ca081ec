
Function $name(ParamArray arguments() As Variant) As Variant
    $name = JiimAnswer("$name", arguments)
End Function
