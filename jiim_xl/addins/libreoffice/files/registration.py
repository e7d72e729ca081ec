"""What LibreOffice loads first. It finds jiim_extension in the pythonpath folder beside this."""

import unohelper
from jiim_extension.calls import Calls

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Calls, "org.jiim.Calls", ("org.jiim.Calls",))
