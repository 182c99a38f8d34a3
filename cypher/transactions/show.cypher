// The open transactions. Our own writes carry a tag.
SHOW TRANSACTIONS
YIELD transactionId, metaData, status, activeLockCount, elapsedTime, username, clientAddress
RETURN transactionId AS id, metaData.kdst AS tag, status, activeLockCount AS locks,
  coalesce(elapsedTime.milliseconds, 0) AS age, username AS user, clientAddress AS address
