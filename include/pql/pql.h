#pragma once

#include "pql/batch.h"
#include "pql/error.h"
#include "pql/expression.h"
#include "pql/job.h"
#include "pql/model.h"
#include "pql/options.h"
#include "pql/problems.h"
#include "pql/reference.h"
#include "pql/table.h"
#include "pql/text.h"
#include "pql/type.h"
#include "pql/value.h"
