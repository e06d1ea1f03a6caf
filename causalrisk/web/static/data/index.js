// Data, limits, monitoring and the report.

import "./register.js";
import "./limits.js";
import "./monitoring.js";
import "./report.js";
